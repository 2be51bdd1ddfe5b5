// Finds the cluster of each corner of a block of records, and makes those that are new.
import { address, element, keepLoads, MAX_DEPTH } from '../../geometry/index.js';
import { firstSlotOf } from './cell-table.js';
import { clusters, fieldSumsOf } from './clusters.js';
import { cellMask, octcodeOf } from './corner.js';
import { fieldSumsBytes } from './field-sums.js';
import { clear, Extras, Sums, touch } from './leaf-sums.js';
import { range, settings } from './task.js';

// In place of a cluster's number, for a cell outside the tile.
const BELOW = -1;
export const ABOVE = -2;

/** Records go through each step in blocks of this many, which fit the first cache. */
export const BLOCK = 32;

/** A corner of one of the block's records. */
@unmanaged
class BlockCorner {
  cell: u64;
  firstSlot: usize;
  cluster: i32;
}

const CORNER_BYTES = offsetof<BlockCorner>();
const blockCorners = memory.data(i32(CORNER_BYTES) * 3 * BLOCK, 16);

export function cornerAt(index: i32): BlockCorner {
  return element<BlockCorner>(blockCorners, index);
}

/** For `count` records of `stride` bytes. There must be room for three new clusters each. */
export function findClusters(records: usize, stride: i32, count: i32): void {
  const cells = clusters.cells.cells,
    end = address(cornerAt(3 * count));
  keepLoads(hashCorners(records, stride, end));
  const sums = clusters.sums;
  let touched = 0,
    at = blockCorners;
  do {
    const corner = changetype<BlockCorner>(at),
      holder = load<usize>(corner.firstSlot);
    if (holder !== 0) {
      const cluster = i32(holder - cells) >> 3;
      corner.cluster = cluster;
      touched ^= touch(element<Sums>(sums, cluster));
      if (load<u64>(holder) === corner.cell) continue;
    }
    corner.cluster = findOrAddCluster(corner);
  } while ((at += CORNER_BYTES) < end);
  keepLoads(touched);
}

/** Also fetches each first slot and the cell there, without a branch, so that the cache misses overlap. */
function hashCorners(records: usize, stride: i32, end: usize): i32 {
  const slots = clusters.cells.slots,
    slotMask = clusters.cells.slotMask,
    mask = cellMask(MAX_DEPTH - settings.depth);
  let record = records,
    corner = blockCorners,
    touched = 0;
  do {
    touched ^= hashCorner(corner, load<u64>(record) & mask, slots, slotMask);
    touched ^= hashCorner(corner + CORNER_BYTES, load<u64>(record, 8) & mask, slots, slotMask);
    touched ^= hashCorner(corner + 2 * CORNER_BYTES, load<u64>(record, 16) & mask, slots, slotMask);
    record += stride;
  } while ((corner += 3 * CORNER_BYTES) < end);
  return touched;
}

function hashCorner(corner: usize, cell: u64, slots: usize, slotMask: usize): i32 {
  const slot = firstSlotOf(cell, slots, slotMask);
  changetype<BlockCorner>(corner).cell = cell;
  changetype<BlockCorner>(corner).firstSlot = slot;
  // An empty slot leads to the start of memory, which does no harm.
  return load<i32>(load<usize>(slot));
}

/** Returns the corner's cluster, or which side of the tile it is on. */
function findOrAddCluster(corner: BlockCorner): i32 {
  const cells = clusters.cells,
    cell = corner.cell,
    known = cells.find(cell, corner.firstSlot);
  if (known >= 0) return known;
  const code = octcodeOf(cell);
  if (code < range.startCode) return BELOW;
  if (code >= range.endCode) return ABOVE;
  const cluster = cells.insert(cell, corner.firstSlot, ~known);
  store<u64>(clusters.codes + 8 * cluster, code);
  clear<Sums>(element<Sums>(clusters.sums, cluster));
  if (clusters.extras !== 0) clear<Extras>(element<Extras>(clusters.extras, cluster));
  if (settings.fieldCount > 0) memory.fill(fieldSumsOf(cluster), 0, fieldSumsBytes());
  return cluster;
}
