import { hasColour } from '../../attributes/index.js';
import type { Arena, TaskKind } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { Extent, readPart, type MeshPart, type TriangleBatch } from '../../mesh-io/index.js';
import { toLattice, type Grid } from '../grid.js';
import { BinWriter, KeyedWriter, type Binned, type KeyedPiece } from '../tiles/keyed-mesh.js';
import { binOf, type Partition } from '../tiles/partition.js';
import { CellSums, sumSize } from './cell-sums.js';

const HELD_CELLS = 2 ** 15;
const STEP_TRIANGLES = 512;
/** With fewer triangles than this to a cell, as in shuffled input, the triangles take less disk than their sums. */
const WORTH_SUMMING = 1.5;

/** A key, then the sums as 32-bit floats. */
export const cellWords = (coloured: boolean): number => 3 + sumSize(coloured);
/** Three lattice positions, three colours if any, and a bit for each corner that is in this copy's bin. */
export const looseWords = (coloured: boolean): number => (coloured ? 13 : 10);

export interface ClusterInput {
  part: MeshPart;
  grid: Grid;
  partition: Partition;
  /** Whether to find the box round the vertices in use. */
  findBox: boolean;
  prefix: string;
}

/**
 * The triangles whose corners are in three cells. With a welding grid the vertices come too; otherwise they are made
 * from the rest.
 */
export interface Clustered extends KeyedPiece {
  /** Partial sums, of which a cell may have many. */
  cells: Binned;
  /** Triangles that are yet to be summed. */
  loose: Binned;
  used?: Box;
  dropped: number;
  /** Whether each triangle has one colour. */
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

class Clusterer {
  private readonly sums: CellSums;
  private readonly keyed: KeyedWriter;
  private readonly cellWriter: BinWriter;
  private readonly looseWriter: BinWriter;
  private readonly points = new Int32Array(9 * STEP_TRIANGLES);
  private readonly position = new Float64Array(3);
  private readonly extent = new Extent();
  private readonly coloured: boolean;
  private flat = true;
  private summed = 0;
  private scattered = false;

  constructor(
    private readonly input: ClusterInput,
    arena: Arena,
  ) {
    const { prefix, partition, grid, part } = input;
    const coloured = hasColour(part.schema);
    this.coloured = coloured;
    this.sums = new CellSums(HELD_CELLS, grid.shift, coloured, arena);
    this.keyed = new KeyedWriter(prefix, partition, arena);
    this.cellWriter = new BinWriter(`${prefix}.cells`, cellWords(coloured), partition, arena);
    this.looseWriter = new BinWriter(`${prefix}.loose`, looseWords(coloured), partition, arena);
  }

  add({ count, positions, rows: colours }: TriangleBatch): void {
    const { grid } = this.input;
    if (this.input.findBox) this.extent.add(positions, 3 * count);
    if (this.flat) this.flat = this.coloured && hasFlatColours(colours, count);
    for (let first = 0; first < count; first += STEP_TRIANGLES) {
      const step = Math.min(STEP_TRIANGLES, count - first),
        stepColours = colours.subarray(3 * first);
      toLattice(grid, positions.subarray(9 * first), 3 * step, this.points);
      if (this.sums.table.count + 3 * step > HELD_CELLS) this.flush();
      if (grid.shift === 0) this.weld(step, stepColours);
      else if (this.scattered) this.putAside(step, stepColours);
      else this.sum(step, stepColours);
    }
  }

  finish(): Omit<Clustered, 'dropped'> {
    this.flush();
    return {
      ...this.keyed.finish(),
      cells: this.cellWriter.finish(),
      loose: this.looseWriter.finish(),
      used: this.extent.box,
      flat: this.flat,
    };
  }

  private keepIfSpread(triangle: number, colours: Uint32Array): void {
    const {
        points,
        input: {
          grid: { shift },
        },
      } = this,
      at = 9 * triangle;
    if (
      sameCell(points, at, at + 3, shift) ||
      sameCell(points, at, at + 6, shift) ||
      sameCell(points, at + 3, at + 6, shift)
    )
      return;
    this.keyed.addTriangle(points, at, shift, this.coloured ? colours[3 * triangle] : 0);
  }

  private weld(count: number, colours: Uint32Array): void {
    const {
      points,
      position,
      sums: { table },
    } = this;
    for (let corner = 0; corner < 3 * count; corner++) {
      if (corner % 3 === 0) this.keepIfSpread(corner / 3, colours);
      const known = table.count;
      if (table.add(points[3 * corner], points[3 * corner + 1], points[3 * corner + 2]) !== known) continue;
      for (let axis = 0; axis < 3; axis++) position[axis] = points[3 * corner + axis];
      this.keyed.addVertex(points, corner, position, this.coloured ? colours[corner] : 0);
    }
  }

  private sum(count: number, colours: Uint32Array): void {
    const {
      points,
      sums,
      coloured,
      input: {
        grid: { shift },
      },
    } = this;
    this.summed += count;
    for (let triangle = 0, at = 0, a = -1; triangle < count; triangle++, at += 9) {
      if (a < 0 || !sameCell(points, at, at - 9, shift))
        a = sums.cellOf(points[at] >> shift, points[at + 1] >> shift, points[at + 2] >> shift);
      const b = sameCell(points, at, at + 3, shift)
        ? a
        : sums.cellOf(points[at + 3] >> shift, points[at + 4] >> shift, points[at + 5] >> shift);
      const c = sameCell(points, at, at + 6, shift)
        ? a
        : sums.cellOf(points[at + 6] >> shift, points[at + 7] >> shift, points[at + 8] >> shift);
      sums.addTriangle(points, at, a, b, c);
      if (a !== b && b !== c && c !== a)
        this.keyed.addTriangle(points, at, shift, coloured ? colours[3 * triangle] : 0);
      if (coloured)
        for (let corner = 0; corner < 3; corner++)
          sums.addColour(corner === 0 ? a : corner === 1 ? b : c, colours[3 * triangle + corner]);
    }
  }

  private putAside(count: number, colours: Uint32Array): void {
    const {
      points,
      looseWriter,
      coloured,
      keyed: { partition },
      input: {
        grid: { shift },
      },
    } = this;
    const { records } = looseWriter;
    for (let triangle = 0, at = 0; triangle < count; triangle++, at += 9) {
      this.keepIfSpread(triangle, colours);
      const a = binOf(partition, points, at, shift);
      const b = sameCell(points, at, at + 3, shift) ? a : binOf(partition, points, at + 3, shift);
      const c = sameCell(points, at, at + 6, shift) ? a : binOf(partition, points, at + 6, shift);
      for (let copy = 0; copy < 3; copy++) {
        if ((copy === 1 && b === a) || (copy === 2 && (c === a || c === b))) continue;
        const bin = copy === 0 ? a : copy === 1 ? b : c;
        let to = looseWriter.reserve(bin);
        for (let word = 0; word < 9; word++) records[to++] = points[at + word];
        if (coloured) for (let corner = 0; corner < 3; corner++) records[to++] = colours[3 * triangle + corner];
        records[to] = +(a === bin) | (+(b === bin) << 1) | (+(c === bin) << 2);
      }
    }
  }

  private flush(): void {
    const { table } = this.sums;
    if (this.input.grid.shift > 0) this.writeCells();
    this.scattered = this.summed < WORTH_SUMMING * table.count;
    this.summed = 0;
    table.clear();
  }

  private writeCells(): void {
    const {
      cellWriter,
      keyed: { partition },
      sums: { table, sums, size },
    } = this;
    const { records } = cellWriter;
    const floats = new Float32Array(records.buffer, records.byteOffset, records.length);
    for (let cell = 0; cell < table.count; cell++) {
      const to = cellWriter.reserve(binOf(partition, table.keys, 3 * cell));
      for (let axis = 0; axis < 3; axis++) records[to + axis] = table.keys[3 * cell + axis];
      for (let i = 0; i < size; i++) floats[to + 3 + i] = sums[size * cell + i];
    }
  }
}

function hasFlatColours(colours: Uint32Array, triangles: number): boolean {
  for (let at = 0; at < 3 * triangles; at += 3)
    if (colours[at] !== colours[at + 1] || colours[at] !== colours[at + 2]) return false;
  return true;
}

function sameCell(points: Int32Array, a: number, b: number, shift: number): boolean {
  return ((points[a] ^ points[b]) | (points[a + 1] ^ points[b + 1]) | (points[a + 2] ^ points[b + 2])) >> shift === 0;
}
