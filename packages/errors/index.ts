/** What went wrong, for programs. The message is for people. */
export type ErrorCode =
  | 'usage' // an option or argument is wrong
  | 'input' // a mesh or point file is missing or malformed
  | 'corrupt' // a file of ours fails its checks
  | 'version' // a file is from a newer release
  | 'limit' // past a stated limit, or the memory budget
  | 'disk' // missing, full, unwritable or in use
  | 'network' // a host or Redis fails or misbehaves
  | 'worker' // a worker died
  | 'aborted';

/**
 * A failure that is not a bug. Its `code` is for programs. Its message names the cause and, where there is one, the
 * remedy, and is meant to be shown without a stack.
 *
 * @example
 * import { build, OctolodError } from 'octolod';
 *
 * try {
 *   await build('missing.ply', 'missing.olod');
 * } catch (error) {
 *   if (!(error instanceof OctolodError)) throw error;
 *   console.log(error.code, error.message);
 * }
 */
export class OctolodError extends Error {
  override readonly name = 'OctolodError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** An error as plain data, to cross a thread or a network. */
export interface PackedError {
  code?: ErrorCode;
  message: string;
  stack?: string;
}

export function packError(error: unknown): PackedError {
  if (error instanceof OctolodError) return { code: error.code, message: error.message };
  return error instanceof Error ? { message: error.message, stack: error.stack } : { message: String(error) };
}

export function unpackError({ code, message, stack }: PackedError): Error {
  return code ? new OctolodError(code, message) : Object.assign(new Error(message), { stack });
}
