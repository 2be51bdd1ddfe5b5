import type { Arena, BinRange, TaskKind } from '../../disk/index.js';
import { KeyedWriter, readRecords, type KeyedPiece } from '../tiles/keyed-mesh.js';
import type { Partition } from '../tiles/partition.js';
import { inFittingRegions, type Region } from '../tiles/region.js';
import { CellSums } from './cell-sums.js';

export const PLACED_CELLS = 2 ** 17;

export interface PlaceInput {
  cells: BinRange;
  loose: BinRange;
  shift: number;
  coloured: boolean;
  /** Whether every vertex must stay in its cell. */
  confined: boolean;
  partition: Partition;
  prefix: string;
}

export interface Placed extends KeyedPiece {
  /** Area times squared distance, on the lattice. */
  squaredError: number;
}

/** Completes the sums of the cells in some bins, and makes each cell's vertex. */
export const placeTask: TaskKind<PlaceInput, Placed> = {
  name: 'simplify.place',
  module: import.meta.url,
  run(input, { arena }) {
    const writer = new KeyedWriter(input.prefix, input.partition, arena);
    const point = new Float64Array(3);
    let squaredError = 0;
    inFittingRegions(arena, (region) => {
      const sums = new CellSums(PLACED_CELLS, input.shift, input.coloured, arena);
      if (!addPartialSums(sums, input, region, arena) || !addLoose(sums, input, region, arena)) return sums.table;
      for (let cell = 0; cell < sums.table.count; cell++) {
        squaredError += sums.place(cell, input.confined, point);
        writer.addVertex(sums.table.keys, cell, point, sums.colourOf(cell));
      }
      return undefined;
    });
    return { ...writer.finish(), squaredError };
  },
};

function addPartialSums(target: CellSums, { cells }: PlaceInput, region: Region, arena: Arena): boolean {
  const { sums, size } = target;
  return readRecords(cells, arena, (records, end) => {
    const floats = new Float32Array(records.buffer, records.byteOffset, end);
    for (let at = 0; at < end; at += 3 + size) {
      if (!region.holds(records[at], records[at + 1], records[at + 2])) continue;
      const cell = target.cellOf(records[at], records[at + 1], records[at + 2]);
      if (cell < 0) return false;
      for (let i = 0; i < size; i++) sums[size * cell + i] += floats[at + 3 + i];
    }
    return true;
  });
}

function addLoose(sums: CellSums, { loose, shift, coloured }: PlaceInput, region: Region, arena: Arena): boolean {
  const cells = new Int32Array(3),
    { words } = loose;
  return readRecords(loose, arena, (records, end) => {
    for (let at = 0; at < end; at += words) {
      for (let corner = 0; corner < 3; corner++) {
        const x = records[at + 3 * corner] >> shift,
          y = records[at + 3 * corner + 1] >> shift,
          z = records[at + 3 * corner + 2] >> shift;
        const mine = ((records[at + words - 1] >> corner) & 1) === 1 && region.holds(x, y, z);
        cells[corner] = mine ? sums.cellOf(x, y, z) : -1;
        if (mine && cells[corner] < 0) return false;
        if (mine && coloured) sums.addColour(cells[corner], records[at + 9 + corner]);
      }
      sums.addTriangle(records, at, cells[0], cells[1], cells[2]);
    }
    return true;
  });
}
