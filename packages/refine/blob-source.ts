import { OctolodError } from '../errors/index.js';
import type { ByteSource } from './byte-source.js';

/** Reads a local file in a browser, slice by slice. */
export class BlobSource implements ByteSource {
  bytesFetched = 0;
  requests = 0;

  constructor(private readonly blob: Blob) {}

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    this.requests++;
    const buffer = await this.blob
      .slice(offset, offset + length)
      .arrayBuffer()
      .catch((cause: unknown) => {
        throw new OctolodError('disk', 'the file has changed or moved since it was opened: open it again', { cause });
      });
    signal?.throwIfAborted();
    this.bytesFetched += buffer.byteLength;
    return new Uint8Array(buffer);
  }
}
