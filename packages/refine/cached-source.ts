import crc32 from 'crc-32';
import { joinBytes, type ByteRange, type ByteSource } from './byte-source.js';
import type { HttpSource } from './http-source.js';
import { StoredRanges } from './stored-ranges.js';

export const DEFAULT_STORAGE_BYTES = 256 * 2 ** 20;

/**
 * Keeps what it reads from a host in the browser's storage, so that a second visit fetches only the start of the file.
 * That always comes from the host, and tells one build from another. Without storage it only passes reads on.
 *
 * @example
 * const model = await openModel(new CachedSource(new HttpSource(url), { bytes: 100e6 }));
 */
export class CachedSource implements ByteSource {
  /** The most to keep, of all models together. At 0 the storage is left alone. */
  bytes: number;
  private file?: { identity: string; address: string };
  private opening?: Promise<StoredRanges | undefined>;
  private stored?: StoredRanges;

  constructor(
    private readonly host: HttpSource,
    { bytes = DEFAULT_STORAGE_BYTES } = {},
  ) {
    this.bytes = bytes;
  }

  get concurrency(): number | undefined {
    return this.host.concurrency;
  }

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    if (offset === 0) return this.readStart(length, signal);
    const stored = await this.openStorage();
    if (!stored) return this.host.read(offset, length, signal);
    const parts = await Promise.all(
      stored.partsOf({ offset, length }).map(async (part) => {
        const { holder } = part,
          held = holder && (await stored.read(holder));
        if (holder && held)
          return held.subarray(part.offset - holder.offset, part.offset - holder.offset + part.length);
        const fetched = await this.host.read(part.offset, part.length, signal);
        stored.add(part.offset, fetched);
        return fetched;
      }),
    );
    signal?.throwIfAborted();
    return joinBytes(parts);
  }

  discard(range: ByteRange): void {
    this.stored?.discard(range);
  }

  private async readStart(length: number, signal?: AbortSignal): Promise<Uint8Array> {
    const { url } = this.host,
      start = await this.host.read(0, length, signal);
    // The query may be a signature that changes with every visit, so it is no part of the identity, nor stored.
    const identity = `${url.replace(/[?#].*/s, '')} ${start.length} ${crc32.buf(start)}`;
    this.file = { identity, address: String(crc32.str(url)) };
    this.opening = this.stored = undefined;
    return start;
  }

  private async openStorage(): Promise<StoredRanges | undefined> {
    if (!this.file || !(this.bytes > 0) || !this.host.mayBeStored) return undefined;
    this.opening ??= StoredRanges.open(this.file, this.bytes).catch(() => undefined);
    this.stored = await this.opening;
    if (this.stored) this.stored.budget = this.bytes;
    return this.stored;
  }
}
