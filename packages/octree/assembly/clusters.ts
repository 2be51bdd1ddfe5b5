// OoCSx (Lindstrom 2003, table 1) for one tile: triangles stream by, each corner's leaf sums their
// planes, and those with corners in three leaves are kept. The paper's plane file is never written.
// A cluster is an occupied cell of the tile, and an outsider is a cell of another tile that a kept triangle uses.
import { fieldAt, NOT_PER_FACE, OWN_COLOUR } from '../../format/index.js';
import { address, allocate, Doubles, element, Ints, keepLoads, MAX_DEPTH } from '../../geometry/index.js';
import { CellTable, cellTable, firstSlotOf } from './cell-table.js';
import { cellMask, octcodeOf, ROWS_AT } from './corner.js';
import { fieldSumsBytes, sumCornerFields } from './field-sums.js';
import {
  clear,
  Extras,
  IN_USE,
  SEEN_FROM_OUTSIDE,
  setCellBits,
  sumColours,
  sumMoment,
  sumPlane,
  Sums,
  touch,
} from './leaf-sums.js';
import { leavesAreCoarse, range, settings } from './task.js';

// In place of a cluster's number, for a cell outside the tile.
const BELOW = -1;
const ABOVE = -2;

/**
 * Records go through each step in blocks of this many, which fit the first cache. Apart from the search for the
 * clusters, the steps then have no branch that the processor cannot foresee, and their cache misses overlap.
 */
const BLOCK = 32;
/** Clusters older than this are probably out of the L2 cache, so prefetch them. */
const COLD = 2048;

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

/** A corner of one of the block's records. */
@unmanaged
class BlockCorner {
  cell: u64;
  firstSlot: usize;
  cluster: i32;
}

export const clusters = changetype<Clusters>(memory.data(i32(offsetof<Clusters>())));
/** Takes the sums of corners outside the tile, so that the hot loop need not ask. */
const discard = changetype<Sums>(memory.data(i32(offsetof<Sums>()), 16));

/** Of the corners of the record that is being added. */
const colours = new Ints(3);
const CORNER_BYTES = offsetof<BlockCorner>();
const blockCorners = memory.data(i32(CORNER_BYTES) * 3 * BLOCK, 16);
/** As `areCold` found for the last block. */
let isCold = false;
/** Of the block's triangles. */
const areas = changetype<Doubles>(memory.data(8 * BLOCK, 8));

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

export function keptAt(index: i32): Kept {
  return changetype<Kept>(clusters.kept + (i32(offsetof<Kept>()) + 8 * settings.faceFieldCount) * index);
}

export function keptCount(): i32 {
  return clusters.keptCount;
}

export function clusterCount(): i32 {
  return clusters.cells.count;
}

/**
 * Adds records of `stride` bytes until a table is full, after `kept` triangles that are kept already. `fieldValues` has
 * every field of each corner of each record. Returns how many it took.
 */
export function addRecords(records: usize, stride: i32, count: i32, fieldValues: usize, kept: i32): i32 {
  const cells = clusters.cells,
    mask = cellMask(MAX_DEPTH - settings.depth),
    hasAttributes = clusters.extras !== 0 || settings.fieldCount > 0;
  clusters.keptCount = kept;
  let taken = 0;
  while (taken < count) {
    const room = min(
      min((cells.capacity - cells.count) / 3, (cells.capacity - clusters.outsiders.count) >> 1),
      clusters.keptCapacity - clusters.keptCount,
    );
    const size = min(min(BLOCK, count - taken), room),
      block = records + stride * taken;
    if (size === 0) break;
    hashCorners(block, stride, size, mask);
    if (isCold) fetchCells(size);
    findClusters(size);
    isCold = areCold(size);
    if (isCold) fetchSums(size);
    sumTriangles(block, stride, size, fieldValues + 24 * settings.fieldCount * taken);
    if (hasAttributes) sumAttributes(block, stride, size, fieldValues + 24 * settings.fieldCount * taken);
    taken += size;
  }
  return taken;
}

function cornerAt(index: i32): BlockCorner {
  return element<BlockCorner>(blockCorners, index);
}

/** Returns what is in the cell's first slot, for `keepLoads`. */
function hashCorner(corner: usize, cell: u64, slots: usize, slotMask: usize): i32 {
  const slot = firstSlotOf(cell, slots, slotMask);
  changetype<BlockCorner>(corner).cell = cell;
  changetype<BlockCorner>(corner).firstSlot = slot;
  return load<i32>(slot);
}

function hashCorners(records: usize, stride: i32, count: i32, mask: u64): void {
  const slots = clusters.cells.slots,
    slotMask = clusters.cells.slotMask,
    end = address(cornerAt(3 * count));
  let record = records,
    corner = blockCorners,
    touched = 0;
  do {
    touched ^= hashCorner(corner, load<u64>(record) & mask, slots, slotMask);
    touched ^= hashCorner(corner + CORNER_BYTES, load<u64>(record, 8) & mask, slots, slotMask);
    touched ^= hashCorner(corner + 2 * CORNER_BYTES, load<u64>(record, 16) & mask, slots, slotMask);
    record += stride;
  } while ((corner += 3 * CORNER_BYTES) < end);
  keepLoads(touched);
}

function fetchCells(count: i32): void {
  let touched = 0;
  for (let at = 0; at < 3 * count; at++) touched ^= load<i32>(load<usize>(cornerAt(at).firstSlot));
  keepLoads(touched);
}

function findClusters(count: i32): void {
  const cells = clusters.cells.cells,
    end = address(cornerAt(3 * count));
  let at = blockCorners;
  do {
    const corner = changetype<BlockCorner>(at),
      holder = load<usize>(corner.firstSlot);
    corner.cluster = i32(holder - cells) >> 3;
    if (holder !== 0) if (load<u64>(holder) === corner.cell) continue;
    corner.cluster = findOrAddCluster(corner);
  } while ((at += CORNER_BYTES) < end);
}

/** Whether the block's first, middle and last clusters are all old. With triangles in random order, nearly all are. */
function areCold(count: i32): bool {
  const newest = max(cornerAt(0).cluster, max(cornerAt((3 * count) >> 1).cluster, cornerAt(3 * count - 1).cluster));
  return newest < clusters.cells.count - COLD;
}

function fetchSums(count: i32): void {
  let touched = 0;
  for (let at = 0; at < 3 * count; at++) touched ^= touch(sumsOf(clusters.sums, cornerAt(at).cluster));
  keepLoads(touched);
}

function sumTriangles(records: usize, stride: i32, count: i32, fieldValues: usize): void {
  let index = 0;
  do {
    const record = records + stride * index,
      sums = clusters.sums,
      triangle = keptAt(clusters.keptCount);
    const a = (triangle.a = cornerAt(3 * index).cluster),
      b = (triangle.b = cornerAt(3 * index + 1).cluster),
      c = (triangle.c = cornerAt(3 * index + 2).cluster);
    const keeps = i32(a !== b) & i32(b !== c) & i32(c !== a);
    let flags = keeps * IN_USE;
    if ((a | b | c) < 0) {
      // The tile that holds the median corner keeps the triangle: this one, unless two corners are on one side of it.
      flags = areInThreeCells(3 * index) ? IN_USE | SEEN_FROM_OUTSIDE : 0;
      if (keeps) nameOutsideCorners(triangle, 3 * index);
    }
    triangle.repeats = 0;
    triangle.colour = settings.faceColoured ? ownColour(record, stride) : 0;
    if (settings.faceFieldCount > 0) keepFaceValues(valuesOfRecord(fieldValues, index), triangle);
    clusters.keptCount += keeps;
    areas[index] = sumPlane(record, flags, sumsOf(sums, a), sumsOf(sums, b), sumsOf(sums, c));
  } while (++index < count);
}

function areInThreeCells(first: i32): bool {
  return (
    cornerAt(first).cell !== cornerAt(first + 1).cell &&
    cornerAt(first + 1).cell !== cornerAt(first + 2).cell &&
    cornerAt(first + 2).cell !== cornerAt(first).cell
  );
}

function nameOutsideCorners(triangle: Kept, first: i32): void {
  const table = clusters.outsiders;
  for (let corner = first; corner < first + 3; corner++) {
    if (cornerAt(corner).cluster >= 0) continue;
    const slot = firstSlotOf(cornerAt(corner).cell, table.slots, table.slotMask),
      known = table.find(cornerAt(corner).cell, slot),
      outsider = known >= 0 ? known : table.insert(cornerAt(corner).cell, slot, ~known);
    store<i32>(address(triangle) + 4 * (corner - first), ~(2 * outsider + i32(cornerAt(corner).cluster === ABOVE)));
  }
}

function sumAttributes(records: usize, stride: i32, count: i32, fieldValues: usize): void {
  for (let index = 0, record = records; index < count; index++, record += stride) {
    if (settings.coloured) readColours(record, stride);
    for (let corner = 0; corner < 3; corner++) {
      const cluster = cornerAt(3 * index + corner).cluster,
        extras = element<Extras>(clusters.extras, cluster);
      if (cluster < 0) continue;
      if (settings.coloured) sumColours(address(colours), corner, areas[index], extras);
      if (leavesAreCoarse()) sumMoment(record, corner, MAX_DEPTH - settings.depth, extras);
      if (settings.fieldCount > 0)
        sumCornerFields(fieldSumsOf(cluster), valuesOfRecord(fieldValues, index), corner, areas[index]);
    }
  }
}

function valuesOfRecord(fieldValues: usize, index: i32): Doubles {
  return changetype<Doubles>(fieldValues + 24 * settings.fieldCount * index);
}

function sumsOf(sums: usize, cluster: i32): Sums {
  return changetype<Sums>(select(address(element<Sums>(sums, cluster)), address(discard), cluster >= 0));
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

/** A colour is the first word of each of a record's three rows. */
function readColours(record: usize, stride: i32): void {
  const rowBytes = (stride - ROWS_AT) / 3;
  for (let corner = 0; corner < 3; corner++) colours[corner] = load<i32>(record + ROWS_AT + corner * rowBytes);
}

function ownColour(record: usize, stride: i32): i32 {
  readColours(record, stride);
  return colours[0] === colours[1] && colours[0] === colours[2] ? OWN_COLOUR | colours[0] : 0;
}

function keepFaceValues(values: Doubles, triangle: Kept): void {
  for (let index = 0; index < settings.fieldCount; index++)
    if (fieldAt(index).faceIndex !== NOT_PER_FACE) triangle.faceValues[fieldAt(index).faceIndex] = values[index];
}
