// Reads the table of a LAZ file's chunks. laz-perf decodes a chunk, or a file held whole, but does not give out this
// table, which is what lets tasks share a file in constant memory. It is coded as in Isenburg, "LASzip: lossless
// compression of LiDAR data" (2013): each number as its difference from the last, through Said's arithmetic coder.
import { OctolodError } from '../../errors/index.js';
import type { InputFile } from '../source.js';
import { readBytes, refuseCloud, type LasHeader } from './las-header.js';

const VARIABLE_CHUNKS = 0xffffffff;
const MOST_CHUNKS = 2 ** 20;
/** A difference has its top 8 bits modelled, and the rest stored plainly. */
const MODELLED_BITS = 8;

export interface Chunk {
  at: number;
  bytes: number;
  points: number;
}

/** Adaptive probabilities. `starts[s]` is the probability of the symbols below s, in units of 2^-`bits`. */
class Model {
  readonly bits: number;
  starts: number[] = [];
  private counts: number[];
  private period: number;
  private untilUpdate: number;

  /** The coder has other constants for single bits than for symbols. */
  constructor(
    private readonly symbols: number,
    private readonly isBit = false,
  ) {
    this.bits = isBit ? 13 : 15;
    this.counts = new Array<number>(symbols).fill(1);
    this.period = this.untilUpdate = (symbols + 6) >> 1;
    this.rescale();
  }

  count(symbol: number): void {
    this.counts[symbol]++;
    if (--this.untilUpdate > 0) return;
    this.rescale();
    this.period = this.untilUpdate = Math.min((5 * this.period) >> 2, 8 * (this.symbols + 6));
  }

  private rescale(): void {
    const total = (): number => this.counts.reduce((sum, count) => sum + count);
    if (total() > 2 ** this.bits) {
      const halved = this.counts.map((count) => (count + 1) >> 1);
      if (this.isBit) halved[1] = Math.max(1, ((total() + 1) >> 1) - halved[0]);
      this.counts = halved;
    }
    const scale = Math.floor(2 ** 31 / total());
    let below = 0;
    this.starts = this.counts.map((count) => (scale * ((below += count) - count)) >>> (31 - this.bits));
  }
}

class DifferenceDecoder {
  private value = 0;
  private length = 0xffffffff;
  private at = 0;
  /** For the number of bits in a difference, in each of two contexts, and for a difference of each number of bits. */
  private readonly sizes = [new Model(33), new Model(33)];
  private readonly differences = Array.from({ length: 32 }, (_, size) =>
    size === 0 ? new Model(2, true) : new Model(2 ** Math.min(size, MODELLED_BITS)),
  );

  constructor(private readonly bytes: Uint8Array) {
    while (this.at < 4) this.value = 256 * this.value + (bytes[this.at++] ?? 0);
  }

  /** A difference of `size` bits lies in [-(2^size - 1), -2^(size - 1)] or [2^(size - 1) + 1, 2^size]. */
  next(context: number): number {
    const size = this.symbol(this.sizes[context]);
    if (size === 32) return -(2 ** 31);
    const plainBits = Math.max(0, size - MODELLED_BITS);
    const code = this.symbol(this.differences[size]) * 2 ** plainBits + this.plain(plainBits);
    return size === 0 ? code : code >= 2 ** (size - 1) ? code + 1 : code - (2 ** size - 1);
  }

  private symbol(model: Model): number {
    const { starts, bits } = model;
    const unit = this.length >>> bits;
    const symbol = starts.findLastIndex((start) => start * unit <= this.value);
    const end = symbol + 1 < starts.length ? starts[symbol + 1] * unit : this.length;
    this.narrow(starts[symbol] * unit, end);
    model.count(symbol);
    return symbol;
  }

  private plain(bits: number): number {
    if (bits > 19) return this.plain(16) + 2 ** 16 * this.plain(bits - 16);
    if (bits === 0) return 0;
    const unit = this.length >>> bits;
    const value = Math.floor(this.value / unit);
    this.narrow(value * unit, (value + 1) * unit);
    return value;
  }

  private narrow(from: number, to: number): void {
    this.value -= from;
    for (this.length = to - from; this.length > 0 && this.length < 2 ** 24; this.length *= 256)
      this.value = 256 * this.value + (this.bytes[this.at++] ?? 0);
  }
}

export function readChunkTable(
  file: InputFile,
  { pointsAt, count, format }: LasHeader,
  laz: NonNullable<LasHeader['laz']>,
): Chunk[] {
  if (laz.compressor < 2 || [4, 5, 9, 10].includes(format))
    throw new OctolodError(
      'input',
      `${file.name} is LAZ with waveforms or without chunks, which is not read: convert it to LAS with laszip or PDAL`,
    );
  const offsetAt = (position: number): number => Number(readBytes(file, position, 8).readBigInt64LE());
  // A writer that could not seek puts the table's offset at the end.
  const tableAt = offsetAt(pointsAt) === -1 ? offsetAt(file.size - 8) : offsetAt(pointsAt);
  const length = readBytes(file, tableAt, 8).readUInt32LE(4);
  const damaged = (): never => refuseCloud(file, 'its table of compressed chunks is damaged');
  if (length > MOST_CHUNKS) damaged();
  const decoder = new DifferenceDecoder(
    readBytes(file, tableAt + 8, Math.min(file.size - tableAt - 8, 16 * length + 16)),
  );
  const chunks: Chunk[] = [];
  let [at, left, points, bytes] = [pointsAt + 8, count, 0, 0];
  for (let index = 0; index < length && left > 0; index++, at += bytes, left -= points) {
    points = laz.chunkPoints === VARIABLE_CHUNKS ? points + decoder.next(0) : Math.min(left, laz.chunkPoints);
    bytes += decoder.next(1);
    if (!(points >= 0 && points <= left && bytes >= 0 && at + bytes <= tableAt)) damaged();
    if (points > 0) chunks.push({ at, bytes, points });
  }
  return left === 0 ? chunks : damaged();
}
