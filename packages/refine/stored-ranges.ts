import type { ByteRange } from './byte-source.js';
import { RangeDatabase, type StoredFile } from './range-database.js';

/** A file that fills the budget alone is cut back to this share of it. */
const TRIMMED_SHARE = 0.75;

const endOf = ({ offset, length }: ByteRange): number => offset + length;

/** One file's ranges in the browser's storage, within a budget that all files of the site share. */
export class StoredRanges {
  private full = false;

  /** `ranges` are in the order of their offsets, and `others` in that of their last use. */
  private constructor(
    private readonly database: RangeDatabase,
    private readonly file: StoredFile,
    private readonly held: { ranges: ByteRange[]; others: StoredFile[] },
    public budget: number,
  ) {}

  /** Any other build at the same address is forgotten. */
  static async open(
    { identity, address }: Pick<StoredFile, 'identity' | 'address'>,
    budget: number,
  ): Promise<StoredRanges> {
    const database = await RangeDatabase.open();
    const [files, ranges] = await Promise.all([database.files(), database.rangesOf(identity)]);
    for (const old of files)
      if (old.address === address && old.identity !== identity) await database.remove(old.identity);
    const others = files
      .filter((other) => other.address !== address && other.identity !== identity)
      .sort((a, b) => a.usedAt - b.usedAt);
    const file = { identity, address, bytes: ranges.reduce((sum, { length }) => sum + length, 0), usedAt: Date.now() };
    const stored = new StoredRanges(database, file, { ranges, others }, budget);
    stored.save({ removed: stored.makeRoom() });
    return stored;
  }

  /** Cuts a range into parts, each within one stored range, its `holder`, or within none. */
  partsOf(wanted: ByteRange): (ByteRange & { holder?: ByteRange })[] {
    const parts = [];
    let at = wanted.offset;
    for (const holder of this.overlapping(wanted)) {
      if (holder.offset > at) parts.push({ offset: at, length: holder.offset - at });
      const offset = Math.max(at, holder.offset);
      at = Math.max(at, Math.min(endOf(holder), endOf(wanted)));
      if (at > offset) parts.push({ offset, length: at - offset, holder });
    }
    if (at < endOf(wanted)) parts.push({ offset: at, length: endOf(wanted) - at });
    return parts;
  }

  /** Undefined if it cannot be had. */
  async read(holder: ByteRange): Promise<Uint8Array | undefined> {
    const bytes = await this.database.read(this.file.identity, holder).catch(() => undefined);
    if (!bytes) this.discard(holder);
    return bytes;
  }

  add(offset: number, bytes: Uint8Array): void {
    const range = { offset, length: bytes.length },
      { ranges } = this.held;
    if (
      this.full ||
      bytes.length === 0 ||
      bytes.length > TRIMMED_SHARE * this.budget ||
      this.overlapping(range).length > 0
    )
      return;
    this.file.bytes += bytes.length;
    const removed = this.makeRoom();
    ranges.splice(ranges.findLastIndex((other) => other.offset < offset) + 1, 0, range);
    // A copy, or the whole buffer behind it would be stored.
    this.save({ added: { offset, bytes: new Uint8Array(bytes) }, removed });
  }

  /** Forgets every stored range that overlaps this one. */
  discard(range: ByteRange): void {
    const removed = this.overlapping(range);
    this.held.ranges = this.held.ranges.filter((other) => !removed.includes(other));
    for (const { length } of removed) this.file.bytes -= length;
    if (removed.length > 0) this.save({ removed });
  }

  private overlapping(range: ByteRange): ByteRange[] {
    return this.held.ranges.filter((other) => other.offset < endOf(range) && endOf(other) > range.offset);
  }

  /** Removes other files, the longest unused first. Then returns the ranges to remove from this one, its finest. */
  private makeRoom(): ByteRange[] {
    const {
      file,
      budget,
      held: { ranges, others },
    } = this;
    while (others.length > 0 && others.reduce((sum, { bytes }) => sum + bytes, file.bytes) > budget) {
      this.database.remove(others.splice(0, 1)[0].identity).catch(() => undefined);
    }
    if (file.bytes <= budget) return [];
    let kept = ranges.length;
    while (kept > 0 && file.bytes > TRIMMED_SHARE * budget) file.bytes -= ranges[--kept].length;
    return ranges.splice(kept);
  }

  private save(change: Parameters<RangeDatabase['update']>[1]): void {
    // Most likely the quota is full. What is stored still serves, and `read` finds out what is not.
    this.database.update(this.file, change).catch(() => (this.full = true));
  }
}
