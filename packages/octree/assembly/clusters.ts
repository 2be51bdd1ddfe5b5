// OoCSx (Lindstrom 2003, table 1) for one tile: triangles stream by, each corner's leaf sums their
// planes, and those with corners in three leaves are kept. The paper's plane file is never written.
// A cluster is an occupied cell of the tile, and an outsider is a cell of another tile that a kept triangle uses.
import { fieldAt, NOT_PER_FACE, OWN_COLOUR } from '../../format/index.js';
import { address, allocate, Doubles, element, Ints, keepLoads, MAX_DEPTH } from '../../geometry/index.js';
import { CellTable, cellTable } from './cell-table.js';
import { cellMask, octcodeOf, ROWS_AT } from './corner.js';
import { fieldSumsBytes, sumCornerFields } from './field-sums.js';
import { clear, Extras, IN_USE, SEEN_FROM_OUTSIDE, sumColours, sumMoment, sumPlane, Sums, touch } from './leaf-sums.js';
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
const COLD = 4096;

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
  sums: usize;
  /** Zero unless the mesh is coloured or the leaves are coarse. */
  extras: usize;
  fieldSums: usize;
  kept: usize;
  keptCount: i32;
  keptCapacity: i32;
}

export const clusters = changetype<Clusters>(allocate(offsetof<Clusters>()));
/** Takes the sums of corners outside the tile, so that the hot loop need not ask. */
const discard = changetype<Sums>(allocate(offsetof<Sums>()));

/** Of the corners of the record that is being added. */
const colours = new Ints(3);
/** The cluster of each corner of the block's records. */
const found = new Ints(3 * BLOCK);

export function openClusters(capacity: i32, kept: usize, keptCapacity: i32): void {
  clusters.cells = cellTable(capacity);
  clusters.outsiders = cellTable(capacity);
  clusters.kept = kept;
  clusters.keptCapacity = keptCapacity;
}

/** Apart from `openClusters`, so that the host can free the sums and keep the rest. */
export function openSums(): void {
  const capacity = clusters.cells.capacity;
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
    mask = cellMask(MAX_DEPTH - settings.depth);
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
    fetchCells(block, stride, size, mask);
    if (findClusters(block, stride, size, mask) > size / 2) fetchSums(size);
    sumBlock(block, stride, size, fieldValues + 24 * settings.fieldCount * taken);
    taken += size;
  }
  return taken;
}

function fetchCells(records: usize, stride: i32, count: i32, mask: u64): void {
  const cells = clusters.cells;
  let touched: u64 = 0;
  for (let record = records, end = records + stride * count; record < end; record += stride) {
    touched ^= cells.cell(cells.guess(load<u64>(record) & mask)) ^ cells.cell(cells.guess(load<u64>(record, 8) & mask));
    touched ^= cells.cell(cells.guess(load<u64>(record, 16) & mask));
  }
  keepLoads(i32(touched));
}

/** Fills `found`, and returns how many records have an old cluster. With triangles in random order, all do. */
function findClusters(records: usize, stride: i32, count: i32, mask: u64): i32 {
  const cells = clusters.cells;
  let cold = 0;
  for (let at = 0, record = records; at < 3 * count; at += 3, record += stride) {
    found[at] = clusterOf(cells, load<u64>(record) & mask);
    found[at + 1] = clusterOf(cells, load<u64>(record, 8) & mask);
    found[at + 2] = clusterOf(cells, load<u64>(record, 16) & mask);
    cold += i32(found[at] < cells.count - COLD);
  }
  return cold;
}

function fetchSums(count: i32): void {
  let touched = 0;
  for (let at = 0; at < 3 * count; at++) touched ^= touch(sumsOf(clusters.sums, found[at]));
  keepLoads(touched);
}

function sumBlock(records: usize, stride: i32, count: i32, fieldValues: usize): void {
  const sums = clusters.sums,
    hasExtras = clusters.extras !== 0,
    coloured = settings.coloured,
    faceColoured = settings.faceColoured;
  const fieldCount = settings.fieldCount,
    cellBits = MAX_DEPTH - settings.depth,
    mask = cellMask(cellBits);
  for (let index = 0, record = records; index < count; index++, record += stride) {
    const cellA = load<u64>(record) & mask,
      cellB = load<u64>(record, 8) & mask,
      cellC = load<u64>(record, 16) & mask;
    const a = found[3 * index],
      b = found[3 * index + 1],
      c = found[3 * index + 2];
    const distinct = i32(cellA !== cellB) & i32(cellB !== cellC) & i32(cellC !== cellA);
    const straddles = (a | b | c) < 0;
    const flags = -distinct & select(IN_USE | SEEN_FROM_OUTSIDE, IN_USE, straddles);
    const area = sumPlane(record, cellBits, flags, sumsOf(sums, a), sumsOf(sums, b), sumsOf(sums, c));
    if (coloured) readColours(record, stride);
    if (hasExtras) sumExtras(record, area, a, b, c);

    const triangle = keptAt(clusters.keptCount);
    triangle.a = a;
    triangle.b = b;
    triangle.c = c;
    if (fieldCount > 0) sumFields(changetype<Doubles>(fieldValues + 24 * fieldCount * index), area, triangle);
    if (straddles) {
      // The tile that holds the median corner keeps the triangle: this one, unless two corners are on one side of it.
      if (distinct === 0 || a === b || b === c || c === a) continue;
      if (a < 0) triangle.a = outsider(cellA, a);
      if (b < 0) triangle.b = outsider(cellB, b);
      if (c < 0) triangle.c = outsider(cellC, c);
    }
    triangle.repeats = 0;
    triangle.colour = faceColoured ? ownColour() : 0;
    clusters.keptCount += distinct;
  }
}

function sumsOf(sums: usize, cluster: i32): Sums {
  return changetype<Sums>(select(address(element<Sums>(sums, cluster)), address(discard), cluster >= 0));
}

function clusterOf(cells: CellTable, cell: u64): i32 {
  const known = cells.find(cell);
  if (known >= 0) return known;
  const code = octcodeOf(cell);
  if (code < range.startCode) return BELOW;
  if (code >= range.endCode) return ABOVE;
  const cluster = cells.insert(~known, cell);
  clear<Sums>(element<Sums>(clusters.sums, cluster));
  if (clusters.extras !== 0) clear<Extras>(element<Extras>(clusters.extras, cluster));
  if (settings.fieldCount > 0) memory.fill(fieldSumsOf(cluster), 0, fieldSumsBytes());
  return cluster;
}

function outsider(cell: u64, side: i32): i32 {
  const known = clusters.outsiders.find(cell);
  return ~(2 * (known >= 0 ? known : clusters.outsiders.insert(~known, cell)) + i32(side === ABOVE));
}

/** A colour is the first word of each of a record's three rows. */
function readColours(record: usize, stride: i32): void {
  const rowBytes = (stride - ROWS_AT) / 3;
  for (let corner = 0; corner < 3; corner++) colours[corner] = load<i32>(record + ROWS_AT + corner * rowBytes);
}

function ownColour(): i32 {
  return colours[0] === colours[1] && colours[0] === colours[2] ? OWN_COLOUR | colours[0] : 0;
}

function sumExtras(record: usize, area: f64, a: i32, b: i32, c: i32): void {
  for (let corner = 0; corner < 3; corner++) {
    const cluster = corner === 0 ? a : corner === 1 ? b : c;
    if (cluster < 0) continue;
    const extras = element<Extras>(clusters.extras, cluster);
    if (settings.coloured) sumColours(address(colours), corner, area, extras);
    if (leavesAreCoarse()) sumMoment(record, corner, MAX_DEPTH - settings.depth, extras);
  }
}

/** The triangle's corners must still be clusters. */
function sumFields(values: Doubles, area: f64, triangle: Kept): void {
  for (let corner = 0; corner < 3; corner++) {
    const cluster = load<i32>(address(triangle) + 4 * corner);
    if (cluster >= 0) sumCornerFields(fieldSumsOf(cluster), values, corner, area);
  }
  for (let index = 0; index < settings.fieldCount; index++)
    if (fieldAt(index).faceIndex !== NOT_PER_FACE) triangle.faceValues[fieldAt(index).faceIndex] = values[index];
}
