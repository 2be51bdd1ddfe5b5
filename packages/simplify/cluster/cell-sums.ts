import type { RowMerger } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { triangleArea } from '../../geometry/index.js';
import { copyWords, PointSet, type TileWriter } from '../../mesh/index.js';
import { instantiate, noAddressSpace, type Address } from '../../wasm/index.js';
import { KERNEL, type Kernel } from '../kernel-exports.js';
import type { KeyedWriter } from '../keyed/keyed-mesh.js';
import type { Lattice } from '../lattice.js';
import { cellMerger, shapeSize, type CellFormat } from './cluster-records.js';
import { RECENT_BITS, SHAPE_SIZE } from './shape-layout.js';
import { ShapeSums } from './shape-sums.js';

/** A key and its hash slots. */
const KEY_BYTES = 28;
/** A cell's share of the memory that is planned: enough for its shape and a colour. */
const USUAL_BYTES = KEY_BYTES + 8 * (SHAPE_SIZE + 4);

/** How many cells fit in the memory that `usual` cells with a colour would take. */
export function cellRoom(usual: number, format: CellFormat): number {
  const bytes = KEY_BYTES + 8 * (shapeSize(format) + cellMerger(format).size);
  return Math.min(usual, Math.floor((usual * USUAL_BYTES) / bytes));
}

/** Some triangles on the lattice. The arrays are in the arena. */
export interface LatticeTriangles {
  points: Int32Array;
  /** The cell of each corner. */
  cells: Int32Array;
  /** The numbers of the triangles that have three different cells. */
  spread: Int32Array;
}

/** For some cells of the grid, the sums over their triangles' corners from which their vertices are made. */
export class CellSums {
  readonly keys: PointSet<Int32Array>;
  private readonly shapes: ShapeSums;
  private readonly shapeSize: number;
  private readonly merger: RowMerger;
  private readonly attributes: Float64Array;
  /** Clears the bits of a lattice point within its cell. */
  private readonly mask: number;
  private readonly key = new Int32Array(3);
  private readonly shift: number;
  private readonly kernel: Kernel;
  /** The cells that the kernel met last, which spare it a call to `cellOf`. */
  private readonly recent: Int32Array;

  constructor(capacity: number, format: CellFormat, arena: Arena) {
    if (!arena.memory) throw noAddressSpace();
    const words = new Int32Array(arena.buffer);
    this.kernel = instantiate(KERNEL, arena.memory, { findCell: (point: Address) => this.cellOf(words, point >>> 2) });
    this.recent = arena.int32(4 << RECENT_BITS).fill(-1);
    this.shift = format.shift;
    this.keys = PointSet.ofIntegers({ capacity }, arena);
    this.shapeSize = shapeSize(format);
    this.shapes = new ShapeSums(arena.float64(this.shapeSize * capacity), format.shift);
    this.merger = cellMerger(format);
    this.attributes = arena.float64(this.merger.size * capacity);
    this.mask = -1 << format.shift;
  }

  /** Whether there is nothing to sum, so that a cell's vertex is known from its key. */
  get areEmpty(): boolean {
    return this.shapeSize + this.merger.size === 0;
  }

  /** The number of the cell around the lattice point at `points[at]`, or −1 if it is new and there is no room. */
  cellOf(points: Int32Array, at: number): number {
    const { keys, key, mask } = this;
    key[0] = points[at] & mask;
    key[1] = points[at + 1] & mask;
    key[2] = points[at + 2] & mask;
    const known = keys.count,
      cell = keys.add(key, 0);
    if (cell === known) this.clearCell(cell);
    return cell;
  }

  clear(): void {
    this.keys.clear();
    this.recent.fill(-1);
  }

  /** As `toLattice`, but quicker, for arrays in the arena. */
  toLattice({ origin: [x, y, z], step }: Lattice, positions: Float64Array, count: number, points: Int32Array): void {
    this.kernel.roundToLattice(positions.byteOffset, count, x, y, z, 1 / step, points.byteOffset);
  }

  /** Adds triangles whose cells are sure to fit. Fills `cells` and `spread`, and returns how many are spread. */
  addShapes({ points, cells, spread }: LatticeTriangles, count: number): number {
    const { kernel, shift, shapes, recent } = this;
    const [sums, cellsAt] = [shapes.sums.byteOffset, cells.byteOffset];
    return kernel.sumTriangles(points.byteOffset, count, shift, sums, recent.byteOffset, cellsAt, spread.byteOffset);
  }

  /** Adds the shape of the triangle at `points[at]`, in the arena, to its corners' cells, but for negative ones. */
  addShape(points: Int32Array, at: number, a: number, b: number, c: number): void {
    if (this.shapeSize > 0)
      this.kernel.addShape(points.byteOffset + 4 * at, this.shift, this.shapes.sums.byteOffset, a, b, c);
  }

  /** The same for its corners' attributes, whose rows start at `rows[row]`. */
  addRows(points: Int32Array, at: number, cells: Int32Array, rows: Uint32Array, row: number): void {
    const { merger, attributes } = this;
    const area = triangleArea(points, at, at + 3, at + 6);
    for (let corner = 0; corner < 3; corner++) {
      if (cells[corner] >= 0)
        merger.add(attributes, merger.size * cells[corner], rows, row + corner * merger.sourceWords, area);
    }
  }

  /** Writes every cell as a record of partial sums. */
  writeSums(writer: TileWriter): void {
    const { keys, shapeSize, attributes } = this;
    const { batch } = writer;
    const { sums } = this.shapes;
    const floats = new Float32Array(batch.buffer, batch.byteOffset, batch.length);
    const attributeWords = new Uint32Array(attributes.buffer, attributes.byteOffset, 2 * attributes.length);
    const length = 2 * this.merger.size;
    for (let cell = 0; cell < keys.count; cell++) {
      const to = writer.reserve();
      for (let axis = 0; axis < 3; axis++) batch[to + axis] = keys.points[3 * cell + axis];
      for (let i = 0; i < shapeSize; i++) floats[to + 3 + i] = sums[shapeSize * cell + i];
      copyWords(attributeWords, length * cell, batch, to + 3 + shapeSize, length);
    }
  }

  /** Adds records that `writeSums` wrote. Returns whether their cells fit. */
  addSums(records: Uint32Array, count: number): boolean {
    const { shapeSize, merger, attributes } = this;
    const { sums } = this.shapes;
    const { buffer, byteOffset, length } = records;
    const [points, floats] = [new Int32Array(buffer, byteOffset, length), new Float32Array(buffer, byteOffset, length)];
    // The doubles may lie at odd words.
    const sum = new Float64Array(merger.size),
      sumWords = new Uint32Array(sum.buffer);
    const words = 3 + shapeSize + sumWords.length;
    for (let at = 0; at < words * count; at += words) {
      const cell = this.cellOf(points, at);
      if (cell < 0) return false;
      for (let i = 0; i < shapeSize; i++) sums[shapeSize * cell + i] += floats[at + 3 + i];
      if (sum.length === 0) continue;
      copyWords(records, at + 3 + shapeSize, sumWords, 0, sumWords.length);
      merger.addSum(attributes, merger.size * cell, sum, 0);
    }
    return true;
  }

  /**
   * Writes each cell's vertex, and returns their error: area times squared distance. Unless `confined` a vertex may
   * leave its cell, to reach a crease that passes close by.
   */
  writeVertices(writer: KeyedWriter, confined: boolean): number {
    const { keys, merger, attributes } = this;
    const position = new Float64Array(3),
      row = new Uint32Array(merger.words);
    let squaredError = 0;
    for (let cell = 0; cell < keys.count; cell++) {
      if (this.shapeSize > 0) squaredError += this.shapes.place(cell, confined, position);
      else position[0] = position[1] = position[2] = 0;
      for (let axis = 0; axis < 3; axis++) position[axis] += keys.points[3 * cell + axis];
      if (row.length > 0) merger.finish(attributes, merger.size * cell, row, 0);
      writer.addVertex(keys.points, 3 * cell, position, row, 0);
    }
    return squaredError;
  }

  private clearCell(cell: number): void {
    const { shapeSize, attributes } = this;
    const { sums } = this.shapes;
    const { size } = this.merger;
    for (let at = shapeSize * cell, end = at + shapeSize; at < end; at++) sums[at] = 0;
    for (let at = size * cell, end = at + size; at < end; at++) attributes[at] = 0;
  }
}
