// What a tile gathers from its records. A cluster is an occupied cell of the tile, and an outsider is a cell of another
// tile that a kept triangle uses.
import { address, allocate, Doubles, MAX_DEPTH } from '../../geometry/index.js';
import { CellTable, cellTable } from './cell-table.js';
import { fieldSumsBytes } from './field-sums.js';
import { Extras, Sums } from './leaf-sums.js';
import { setCellBits } from './plane-sums.js';
import { leavesAreCoarse, settings } from './task.js';

/** A kept triangle. A corner is a cluster's number, or `~(2 * outsider + isAboveTile)`. */
@unmanaged
export class Kept {
  a: i32;
  b: i32;
  c: i32;
  repeats: u32;
  colour: i32;

  /** They follow it, for the fields that faces have. */
  @inline get faceValues(): Doubles {
    return changetype<Doubles>(address(this) + offsetof<Kept>());
  }
}

@unmanaged
export class Clusters {
  cells: CellTable;
  /** Cells of other tiles that kept triangles use. */
  outsiders: CellTable;
  /** By cluster, its octcode. */
  codes: usize;
  sums: usize;
  /** Zero unless the mesh is coloured or the leaves are coarse. */
  extras: usize;
  fieldSums: usize;
  kept: usize;
  keptCount: i32;
  keptCapacity: i32;
}

export const clusters = changetype<Clusters>(memory.data(i32(offsetof<Clusters>())));

export function openClusters(capacity: i32, kept: usize, keptCapacity: i32): void {
  clusters.cells = cellTable(capacity);
  clusters.outsiders = cellTable(capacity);
  clusters.kept = kept;
  clusters.keptCapacity = keptCapacity;
}

/** Apart from `openClusters`, so that the host can free the sums and keep the rest. */
export function openSums(): void {
  const capacity = clusters.cells.capacity;
  setCellBits(MAX_DEPTH - settings.depth);
  clusters.codes = allocate(8 * capacity);
  // Starting on a cache line, each takes two and not three.
  clusters.sums = (allocate(offsetof<Sums>() * capacity + 64) + 63) & ~63;
  clusters.extras = settings.coloured || leavesAreCoarse() ? allocate(offsetof<Extras>() * capacity) : 0;
  clusters.fieldSums = allocate(fieldSumsBytes() * capacity);
}

export function fieldSumsOf(cluster: i32): usize {
  return clusters.fieldSums + fieldSumsBytes() * cluster;
}

export function keptBytes(): i32 {
  return i32(offsetof<Kept>()) + 8 * settings.faceFieldCount;
}

export function keptAt(index: i32): Kept {
  return changetype<Kept>(clusters.kept + keptBytes() * index);
}

export function keptCount(): i32 {
  return clusters.keptCount;
}

export function clusterCount(): i32 {
  return clusters.cells.count;
}
