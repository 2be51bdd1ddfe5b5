import type { RowMerger } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { triangleArea } from '../../geometry/index.js';
import { copyWords, type TileWriter } from '../../mesh/index.js';
import type { Address } from '../../wasm/index.js';
import type { KeyedWriter } from '../keyed/keyed-mesh.js';
import type { Lattice } from '../lattice.js';
import { CellTable, KEY_BYTES } from './cell-table.js';
import { cellMerger, shapeSize, type CellFormat } from './cluster-records.js';
import { PLANE_BYTES, SHAPE_SIZE } from './shape-layout.js';
import { ShapeSums } from './shape-sums.js';

/** A cell's share of the memory that is planned: enough for its shape and a colour. */
const USUAL_BYTES = KEY_BYTES + 8 * (SHAPE_SIZE + 4);

/** How many cells fit in the memory that `usual` cells with a colour would take. */
export function cellRoom(usual: number, format: CellFormat): number {
  const bytes = KEY_BYTES + 8 * (shapeSize(format) + cellMerger(format).size);
  return Math.min(usual, Math.floor((usual * USUAL_BYTES) / bytes));
}

/** The most triangles, or records of sums, that are added at once. */
export const STEP = 512;

/** Some triangles in the arena, each of which starts with three lattice points. */
export interface LatticeTriangles {
  points: Int32Array;
  /** From one triangle to the next. */
  words: number;
  /** At most `STEP`. */
  count: number;
}

/** For some cells of the grid, the sums over their triangles' corners from which their vertices are made. */
export class CellSums extends CellTable {
  /** The cell of each corner of the triangles in hand, or −1 for a corner to leave out. */
  readonly cells: Int32Array;
  /** Those of the triangles that have three different cells. */
  readonly spread: Int32Array;
  private readonly shapes: ShapeSums;
  private readonly shapeSize: number;
  private readonly merger: RowMerger;
  private readonly attributes: Float64Array;
  /** How many cells' attributes have been set to zero. */
  private cleared = 0;
  private readonly planes: Address;

  constructor(capacity: number, format: CellFormat, arena: Arena) {
    super(capacity, format.shift, arena);
    this.cells = arena.int32(3 * STEP);
    this.spread = arena.int32(STEP);
    this.planes = arena.take(PLANE_BYTES * STEP);
    this.shapeSize = shapeSize(format);
    this.shapes = new ShapeSums(arena.float64(this.shapeSize * capacity), format.shift);
    this.merger = cellMerger(format);
    this.attributes = arena.float64(this.merger.size * capacity);
    if (this.shapeSize > 0) this.kernel.setUpShapes(this.shapes.sums.byteOffset);
  }

  /** Whether there is nothing to sum, so that a cell's vertex is known from its key. */
  get areEmpty(): boolean {
    return this.shapeSize + this.merger.size === 0;
  }

  clear(): void {
    this.kernel.clearCells();
    this.cleared = 0;
  }

  /** As `toLattice`, but quicker, for arrays in the arena. It may round one point more than `count`. */
  toLattice({ origin: [x, y, z], step }: Lattice, positions: Float64Array, count: number, points: Int32Array): void {
    this.kernel.roundToLattice(positions.byteOffset, count, x, y, z, 1 / step, points.byteOffset);
  }

  /** Fills `cells` and `spread` for triangles of nine words, whose cells must fit. Returns how many are spread. */
  findCells({ points, count }: LatticeTriangles): number {
    return this.kernel.findCells(points.byteOffset, count, this.cells.byteOffset, this.spread.byteOffset);
  }

  /** Adds triangles to their `cells`. The rows of each one's corners start `rowStep` words after the last one's. */
  addTriangles({ points, words, count }: LatticeTriangles, rows: Uint32Array, rowStep: number): void {
    const { cells, merger, attributes } = this;
    if (this.shapeSize > 0) this.kernel.addShapes(points.byteOffset, 4 * words, count, cells.byteOffset, this.planes);
    if (merger.size === 0) return;
    this.clearNewAttributes();
    for (let triangle = 0, at = 0; triangle < count; triangle++, at += words) {
      const area = triangleArea(points, at, at + 3, at + 6);
      for (let corner = 0; corner < 3; corner++) {
        const cell = cells[3 * triangle + corner],
          row = rowStep * triangle + corner * merger.sourceWords;
        if (cell >= 0) merger.add(attributes, merger.size * cell, rows, row, area);
      }
    }
  }

  /** Writes every cell as a record of partial sums. */
  writeSums(writer: TileWriter): void {
    const { count, attributes } = this;
    const { batch, batchRecords, words } = writer;
    const attributeWords = new Uint32Array(attributes.buffer, attributes.byteOffset, 2 * attributes.length);
    const length = 2 * this.merger.size;
    for (let first = 0; first < count; first += batchRecords) {
      const records = Math.min(batchRecords, count - first);
      this.kernel.packSums(first, records, batch.byteOffset, 4 * words);
      for (let i = 0; length > 0 && i < records; i++)
        copyWords(attributeWords, length * (first + i), batch, words * (i + 1) - length, length);
      writer.addBatch(records);
    }
  }

  /** Adds records in the arena that `writeSums` wrote. Returns whether their cells fit. */
  addSums(records: Uint32Array, count: number): boolean {
    const { cells, merger, attributes } = this;
    // The doubles may lie at odd words.
    const sum = new Float64Array(merger.size),
      sumWords = new Uint32Array(sum.buffer);
    const words = 3 + this.shapeSize + sumWords.length;
    for (let first = 0; first < count; first += STEP) {
      const step = Math.min(STEP, count - first);
      if (!this.kernel.addSums(records.byteOffset + 4 * words * first, 4 * words, step, cells.byteOffset)) return false;
      if (sum.length === 0) continue;
      this.clearNewAttributes();
      for (let i = 0; i < step; i++) {
        copyWords(records, words * (first + i + 1) - sumWords.length, sumWords, 0, sumWords.length);
        merger.addSum(attributes, merger.size * cells[i], sum, 0);
      }
    }
    return true;
  }

  /**
   * Writes each cell's vertex, and returns their error: area times squared distance. Unless `confined` a vertex may
   * leave its cell, to reach a crease that passes close by.
   */
  writeVertices(writer: KeyedWriter, confined: boolean): number {
    const { keys, count, merger, attributes } = this;
    const position = new Float64Array(3),
      row = new Uint32Array(merger.words);
    let squaredError = 0;
    for (let cell = 0; cell < count; cell++) {
      if (this.shapeSize > 0) squaredError += this.shapes.place(cell, confined, position);
      else position[0] = position[1] = position[2] = 0;
      for (let axis = 0; axis < 3; axis++) position[axis] += keys[3 * cell + axis];
      if (row.length > 0) merger.finish(attributes, merger.size * cell, row, 0);
      writer.addVertex(keys, 3 * cell, position, row, 0);
    }
    return squaredError;
  }

  private clearNewAttributes(): void {
    const { count, merger } = this;
    this.attributes.fill(0, merger.size * this.cleared, merger.size * count);
    this.cleared = count;
  }
}
