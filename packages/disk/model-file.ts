import { closeSync, fstatSync, openSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { OctolodError } from '../errors/index.js';
import type { ByteSource, Model } from '../refine/index.js';
import { explainFileError, readUpTo } from './files.js';

/** Reads are synchronous, which is faster, so now and then they let signals and timers through. */
const PAUSE_EVERY_MS = 20;

/** A local file as a source of bytes. */
export class FileSource implements ByteSource {
  readonly size: number;
  private readonly file: number;
  private paused = performance.now();

  constructor(path: string) {
    this.file = openSync(path, 'r');
    this.size = fstatSync(this.file).size;
  }

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    if (performance.now() - this.paused > PAUSE_EVERY_MS) this.paused = await setImmediate(performance.now());
    signal?.throwIfAborted();
    const bytes = Buffer.allocUnsafeSlow(length);
    return bytes.subarray(0, readUpTo(this.file, bytes, offset));
  }

  close(): void {
    closeSync(this.file);
  }
}

/** Opens an `.olod` file for the length of `use`, and names it in any error about its contents. */
export async function withModelFile<Result>(
  path: string,
  use: (model: Model & { source: FileSource }) => Promise<Result>,
): Promise<Result> {
  // Loaded only now: every thread of every job imports this package, and few read models.
  const { openModel } = await import('../refine/index.js');
  let source: FileSource | undefined;
  let opened = false;
  try {
    source = new FileSource(path);
    const model = await openModel(source);
    opened = true;
    return await use({ ...model, source });
  } catch (error) {
    if (error instanceof OctolodError && (error.code === 'corrupt' || error.code === 'version'))
      throw new OctolodError(error.code, `${path}: ${error.message}`);
    throw opened ? error : explainFileError(error, path);
  } finally {
    source?.close();
  }
}
