import {
  RangeFinder,
  RowLayout,
  RowProjection,
  rowWords,
  schemaPer,
  wordsOf,
  type ValueRange,
} from '../../attributes/index.js';
import type { Arena, Run, TaskKind } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { Extent, readPart, type MeshPart, type TriangleBatch } from '../../mesh-io/index.js';
import { copyWords, TileWriter } from '../../mesh/index.js';
import { KeyedWriter, WRITER_BYTES, type KeyedPiece } from '../keyed/keyed-mesh.js';
import type { ClusterGrid } from '../lattice.js';
import { cellRoom, CellSums, STEP } from './cell-sums.js';
import { clusterLayouts, type ClusterTable } from './cluster-records.js';

const HELD_CELLS = 2 ** 15;
/** With fewer triangles than this to a cell, as in shuffled input, the triangles take less disk than their sums. */
const WORTH_SUMMING = 1.5;

export interface ClusterInput {
  part: MeshPart;
  grid: ClusterGrid;
  /** The keyed mesh and the cells' store start with the same tiles. */
  tiling: string;
  /** Whether to find the box round the vertices in use. */
  findBox: boolean;
  prefix: string;
}

export interface Clustered {
  /** The triangles whose corners are in three cells. The vertices come too if there is nothing to sum. */
  keyed: KeyedPiece;
  cells: Record<ClusterTable, Run[]>;
  used?: Box;
  dropped: number;
  ranges: ValueRange[];
  /** Whether each triangle has the same attributes per corner at all three. */
  flat: boolean;
}

export const clusterTask: TaskKind<ClusterInput, Clustered> = {
  name: 'simplify.cluster',
  module: import.meta.url,
  async run(input, { arena }) {
    const clusterer = new Clusterer(input, arena);
    const { dropped } = await readPart(input.part, arena, (batch) => clusterer.add(batch));
    return { ...clusterer.finish(), dropped };
  },
};

/** Sums a part's triangles into the cells that it has met lately, and writes those out whenever they fill its table. */
class Clusterer {
  private readonly sums: CellSums;
  private readonly keyed: KeyedWriter;
  private readonly writers: Record<ClusterTable, TileWriter>;
  private readonly layout: RowLayout;
  private readonly faceProjection: RowProjection;
  private readonly faceWords: number;
  private readonly shift: number;
  // The step in hand: its corners on the lattice, and its faces' rows.
  private readonly points: Int32Array;
  private readonly faceRows: Uint32Array;
  // The triangle in hand.
  private readonly keys = new Int32Array(9);
  private readonly extent = new Extent();
  private readonly finder: RangeFinder;
  private flat = true;
  private summed = 0;
  private scattered = false;

  constructor(
    private readonly input: ClusterInput,
    arena: Arena,
  ) {
    const { prefix, tiling, grid, part } = input;
    const { schema } = part;
    const format = { shift: grid.shift, schema };
    const open = (table: ClusterTable): TileWriter =>
      new TileWriter(
        { tiling, format: clusterLayouts(format)[table], prefix: `${prefix}.cell-${table}`, bytes: WRITER_BYTES },
        arena,
      );
    this.sums = new CellSums(Math.max(3 * STEP, cellRoom(HELD_CELLS, format)), format, arena);
    this.keyed = new KeyedWriter(prefix, { tiling, schema }, arena);
    this.writers = { sums: open('sums'), triangles: open('triangles') };
    this.layout = new RowLayout(schema);
    this.faceProjection = new RowProjection(schema, schemaPer(schema, 'face'));
    this.faceWords = rowWords(schemaPer(schema, 'face'));
    this.points = arena.int32(9 * STEP);
    this.faceRows = arena.uint32(this.faceWords * STEP);
    this.shift = grid.shift;
    this.finder = new RangeFinder(schema);
  }

  add({ count, positions, rows }: TriangleBatch): void {
    const { sums } = this;
    if (this.input.findBox) this.extent.add(positions, 3 * count);
    this.finder.add(rows, 3 * count);
    this.flat &&= isFlat(this.layout, rows, count);
    for (let first = 0; first < count; first += STEP) {
      const step = Math.min(STEP, count - first),
        stepRows = rows.subarray(3 * first * this.layout.words);
      sums.toLattice(this.input.grid, positions.subarray(9 * first), 3 * step, this.points);
      this.faceProjection.copy(stepRows, this.faceRows, step, 3);
      if (sums.count + 3 * step > sums.capacity) this.flush();
      if (this.scattered) this.putAside(step, stepRows);
      else this.sum(step, stepRows);
    }
  }

  finish(): Omit<Clustered, 'dropped'> {
    this.flush();
    const cells = { sums: this.writers.sums.finish(), triangles: this.writers.triangles.finish() };
    return { keyed: this.keyed.finish(), cells, used: this.extent.box, ranges: this.finder.ranges, flat: this.flat };
  }

  private sum(count: number, rows: Uint32Array): void {
    const { sums } = this;
    const triangles = { points: this.points, words: 9, count };
    this.summed += count;
    for (let i = 0, spread = sums.findCells(triangles); i < spread; i++) this.keep(sums.spread[i]);
    sums.addTriangles(triangles, rows, 3 * this.layout.words);
  }

  /** Leaves the summing to the tasks that place the vertices. */
  private putAside(count: number, rows: Uint32Array): void {
    const { points, shift } = this;
    const writer = this.writers.triangles,
      length = 3 * this.layout.words;
    for (let triangle = 0, at = 0; triangle < count; triangle++, at += 9) {
      const isSpread =
        !sameCell(points, at, at + 3, shift) &&
        !sameCell(points, at, at + 6, shift) &&
        !sameCell(points, at + 3, at + 6, shift);
      if (isSpread) this.keep(triangle);
      const to = writer.reserve();
      for (let i = 0; i < 9; i++) writer.batch[to + i] = points[at + i];
      copyWords(rows, length * triangle, writer.batch, to + 9, length);
    }
  }

  private keep(triangle: number): void {
    const { keys, points, shift } = this;
    for (let i = 0; i < 9; i++) keys[i] = (points[9 * triangle + i] >> shift) << shift;
    this.keyed.addTriangle(keys, 0, this.faceRows, this.faceWords * triangle);
  }

  private flush(): void {
    const { sums } = this;
    if (sums.areEmpty) sums.writeVertices(this.keyed, false);
    else sums.writeSums(this.writers.sums);
    this.scattered = !sums.areEmpty && this.summed < WORTH_SUMMING * sums.count;
    this.summed = 0;
    sums.clear();
  }
}

function isFlat({ schema, words, offsets }: RowLayout, rows: Uint32Array, triangles: number): boolean {
  return schema.every(({ per, type }, index) => {
    if (per !== 'corner') return true;
    for (let word = offsets[index]; word < offsets[index] + wordsOf(type); word++) {
      for (let at = word; at < 3 * words * triangles; at += 3 * words)
        if (rows[at] !== rows[at + words] || rows[at] !== rows[at + 2 * words]) return false;
    }
    return true;
  });
}

function sameCell(points: Int32Array, a: number, b: number, shift: number): boolean {
  return ((points[a] ^ points[b]) | (points[a + 1] ^ points[b + 1]) | (points[a + 2] ^ points[b + 2])) >> shift === 0;
}
