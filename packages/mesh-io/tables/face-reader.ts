import type { Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Kernel } from '../kernel-exports.js';
import { kernelIn } from '../kernel.js';
import type { IndexedPiece } from '../source.js';
import { decodeField } from './field-values.js';
import {
  CONTINUES_POLYGON,
  describeBadIndex,
  HAS_COLOUR,
  MOST_CORNERS,
  slotOf,
  type TableName,
  type FaceBlock,
} from './layout.js';
import type { OpenFiles } from './open-files.js';
import { viewOf } from './scalar.js';
import type { Corners } from './vertex-rows.js';

/** A batch of this many triangles stays in the processor's cache. */
export const BATCH_TRIANGLES = 2048;
/** A batch never ends inside a polygon, so it may be longer by one polygon's triangles. */
export const BATCH_CAPACITY = BATCH_TRIANGLES + MOST_CORNERS;
/** The widest record that has polygons, leaving fields aside. */
const USUAL_STRIDE = 32;

/** Steps through a piece's face records, a batch at a time, and decodes them on request. */
export class FaceReader {
  private readonly raw: Uint8Array;
  private readonly view: DataView;
  private readonly kernel?: Kernel;
  private block: FaceBlock;
  /** The batch: its first record's number in the block, its place in `raw`, and its length. */
  private first = 0;
  private start = 0;
  private count = 0;

  constructor(
    private readonly piece: IndexedPiece,
    arena: Arena,
    private readonly files: OpenFiles,
  ) {
    // A polygon must fit whole.
    const strides = piece.blocks.map(({ layout }) => (layout.style === undefined ? 0 : layout.stride));
    this.raw = arena.uint8(BATCH_CAPACITY * strides.reduce((a, b) => Math.max(a, b), USUAL_STRIDE));
    this.view = viewOf(this.raw);
    this.kernel = arena.memory && kernelIn(arena.memory);
    this.block = piece.blocks[0];
  }

  /** Calls `visit` with the number of triangles in each batch. */
  read(block: FaceBlock, visit: (count: number) => void): void {
    const { stride } = block.layout;
    this.block = block;
    for (this.first = 0; this.first < block.triangles;) {
      const left = block.triangles - this.first;
      const held = Math.min(left, Math.floor(this.raw.length / stride));
      this.files.read(block.path, this.raw.subarray(0, held * stride), block.from + this.first * stride);
      for (let used = 0; used < held; used += this.count) {
        const end = this.batchEnd(used, held);
        // What is left may be the start of a polygon, so it is read again with the rest.
        if (end === held && used > 0 && held < left) break;
        this.start = used * stride;
        this.count = end - used;
        visit(this.count);
        this.first += this.count;
      }
    }
  }

  /** Puts three row numbers per triangle in `numbers`, in the arena, and returns how many: 0 for an unused table. */
  decodeNumbers(tableName: TableName, numbers: Uint32Array): number {
    const {
      count,
      block: { layout, bases },
    } = this;
    const offset = layout[tableName];
    if (offset === undefined) return 0;
    const base = bases?.[tableName] ?? 0;
    const limit = (this.piece[tableName]?.count ?? 0) - base;
    const good = this.decodeChecked(offset, limit, numbers);
    if (good < count) this.refuse(good, offset, limit);
    for (let i = 0; base > 0 && i < 3 * count; i++) numbers[i] += base;
    return 3 * count;
  }

  /** Puts one style per triangle in `styles`, and returns the bitwise OR of them all. */
  decodeStyles(styles: Uint32Array): number {
    const { view, raw, count, block } = this;
    const { stride, style, colour } = block.layout;
    const offset = style ?? colour;
    if (offset === undefined) {
      styles.fill(0, 0, count);
      return 0;
    }
    let seen = 0;
    for (let i = 0, at = this.start + offset; i < count; i++, at += stride) {
      seen |= styles[i] =
        style === undefined
          ? HAS_COLOUR | raw[at] | (raw[at + 1] << 8) | (raw[at + 2] << 16)
          : view.getUint32(at, true);
    }
    return seen;
  }

  /** Puts each face's fields in the rows of its three corners. */
  decodeFields({ rows: words, layout: { schema, offsets, words: size } }: Omit<Corners, 'positions'>): void {
    const { view, start, count } = this;
    const { layout } = this.block;
    for (let index = 0; index < schema.length; index++) {
      const { name, type, per } = schema[index];
      for (let corner = 0; per === 'face' && corner < 3; corner++) {
        const records = { view, start, count, stride: layout.stride, bigEndian: layout.bigEndian };
        decodeField(records, slotOf(layout, name), {
          words,
          first: corner * size + offsets[index],
          step: 3 * size,
          type,
        });
      }
    }
  }

  private batchEnd(from: number, held: number): number {
    const { stride, style } = this.block.layout;
    let end = Math.min(held, from + BATCH_TRIANGLES);
    while (style !== undefined && end < held && this.view.getUint32(end * stride + style, true) & CONTINUES_POLYGON)
      end++;
    return end;
  }

  /** Returns how many records it decoded before the first faulty one. */
  private decodeChecked(offset: number, limit: number, numbers: Uint32Array): number {
    const {
      view,
      raw,
      count,
      block: {
        layout: { stride, bigEndian, cornerCount },
      },
    } = this;
    const littleEndian = !bigEndian;
    // The corner count's offset from the first vertex number, or 0 if the records have none.
    const countAt = (cornerCount ?? offset) - offset;
    if (this.kernel && littleEndian)
      return this.kernel.copyFaces(
        raw.byteOffset + this.start + offset,
        count,
        stride,
        countAt,
        limit,
        numbers.byteOffset,
      );
    for (let i = 0, out = 0, at = this.start + offset; i < count; i++, out = (out + 3) | 0, at = (at + stride) | 0) {
      const a = view.getUint32(at, littleEndian),
        b = view.getUint32((at + 4) | 0, littleEndian),
        c = view.getUint32((at + 8) | 0, littleEndian);
      if (a >= limit || b >= limit || c >= limit || (countAt !== 0 && raw[(at + countAt) | 0] !== 3)) return i;
      numbers[out] = a;
      numbers[(out + 1) | 0] = b;
      numbers[(out + 2) | 0] = c;
    }
    return count;
  }

  private refuse(triangle: number, offset: number, limit: number): never {
    const {
      from,
      firstFace = 0,
      layout: { stride, bigEndian, cornerCount },
    } = this.block;
    const [at, face] = [this.start + triangle * stride, firstFace + this.first + triangle];
    const corners = cornerCount === undefined ? 3 : this.raw[at + cornerCount];
    const [vertex] = [0, 4, 8]
      .map((place) => this.view.getInt32(at + offset + place, !bigEndian))
      .filter((number) => number >>> 0 >= limit);
    const cause =
      corners === 3
        ? describeBadIndex(face, vertex, limit)
        : `face ${face} has ${corners} corners, though the file has room only for triangles`;
    throw new OctolodError(
      'input',
      `${this.piece.name}, byte ${from + (this.first + triangle) * stride}: ${cause}: the file is damaged, so copy or export it again`,
    );
  }
}
