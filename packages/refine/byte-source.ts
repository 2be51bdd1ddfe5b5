export interface ByteRange {
  offset: number;
  length: number;
}

/** Where the bytes of an `.olod` file come from: a web host, a disk or a test. */
export interface ByteSource {
  /** Resolves with `length` bytes, or fewer only where the file ends first. */
  read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array>;
  /** How many reads are worth having under way at once. Default 6. */
  readonly concurrency?: number;
  /** For a source that keeps copies: says that these bytes failed their checks, and must be read afresh. */
  discard?(range: ByteRange): void;
}

export function joinBytes(parts: readonly Uint8Array[]): Uint8Array {
  if (parts.length === 1) return parts[0];
  const whole = new Uint8Array(parts.reduce((sum, { length }) => sum + length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
