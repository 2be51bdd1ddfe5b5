// OoCSx (Lindstrom 2003, table 1) for one tile: triangles stream by, each corner's leaf sums their
// planes, and those with corners in three leaves are kept. The paper's plane file is never written.
import { fieldAt, NOT_PER_FACE, OWN_COLOUR } from '../../format/index.js';
import { address, Doubles, element, Ints, MAX_DEPTH } from '../../geometry/index.js';
import { firstSlotOf } from './cell-table.js';
import { clusters, fieldSumsOf, Kept, keptAt, keptBytes } from './clusters.js';
import { ROWS_AT } from './corner.js';
import { sumCornerFields } from './field-sums.js';
import { ABOVE, BLOCK, cornerAt, findClusters } from './find-clusters.js';
import { Extras, IN_USE, SEEN_FROM_OUTSIDE, sumColours, sumMoment, Sums } from './leaf-sums.js';
import { sumPlane } from './plane-sums.js';
import { leavesAreCoarse, settings } from './task.js';

/** Takes the sums of corners outside the tile, so that the hot loop need not ask. */
const discard = changetype<Sums>(memory.data(i32(offsetof<Sums>()), 16));
/** Of the corners of the record that is being added. */
const colours = new Ints(3);
/** Of the block's triangles. */
const areas = changetype<Doubles>(memory.data(8 * BLOCK, 8));

/**
 * Adds records of `stride` bytes until a table is full, after `kept` triangles that are kept already. `fieldValues` has
 * every field of each corner of each record. Returns how many it took.
 */
export function addRecords(records: usize, stride: i32, count: i32, fieldValues: usize, kept: i32): i32 {
  const cells = clusters.cells,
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
    findClusters(block, stride, size);
    const keptBefore = clusters.keptCount;
    sumTriangles(block, stride, size);
    if (hasAttributes) sumAttributes(block, stride, size, valuesOfRecord(fieldValues, taken), keptBefore);
    taken += size;
  }
  return taken;
}

/** Also keeps the triangles, but for their attributes. */
function sumTriangles(records: usize, stride: i32, count: i32): void {
  const sums = clusters.sums,
    keptStride = usize(keptBytes());
  let triangle = keptAt(clusters.keptCount),
    record = records,
    index = 0;
  do {
    const a = (triangle.a = cornerAt(3 * index).cluster),
      b = (triangle.b = cornerAt(3 * index + 1).cluster),
      c = (triangle.c = cornerAt(3 * index + 2).cluster);
    triangle.repeats = triangle.colour = 0;
    const keeps = isKept(a, b, c);
    let flags = keeps * IN_USE,
      toA = element<Sums>(sums, a),
      toB = element<Sums>(sums, b),
      toC = element<Sums>(sums, c);
    if ((a | b | c) < 0) {
      flags = areInThreeCells(3 * index) ? IN_USE | SEEN_FROM_OUTSIDE : 0;
      if (keeps) nameOutsideCorners(triangle, 3 * index);
      if (a < 0) toA = discard;
      if (b < 0) toB = discard;
      if (c < 0) toC = discard;
    }
    triangle = changetype<Kept>(address(triangle) + (keptStride & -keeps));
    areas[index] = sumPlane(record, flags, toA, toB, toC);
    record += stride;
  } while (++index < count);
  clusters.keptCount = i32((address(triangle) - clusters.kept) / keptStride);
}

/**
 * 1 or 0, from the corners' clusters. The tile that holds the median corner keeps a triangle: this one, unless two
 * corners are on one side of it.
 */
function isKept(a: i32, b: i32, c: i32): i32 {
  return i32(a !== b) & i32(b !== c) & i32(c !== a);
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

function sumAttributes(records: usize, stride: i32, count: i32, values: Doubles, firstKept: i32): void {
  for (let index = 0, kept = firstKept, record = records; index < count; index++, record += stride) {
    if (settings.coloured) readColours(record, stride);
    const a = cornerAt(3 * index).cluster,
      b = cornerAt(3 * index + 1).cluster,
      c = cornerAt(3 * index + 2).cluster,
      own = valuesOfRecord(address(values), index);
    if (isKept(a, b, c)) keepAttributes(keptAt(kept++), own);
    for (let corner = 0; corner < 3; corner++) {
      const cluster = cornerAt(3 * index + corner).cluster,
        extras = element<Extras>(clusters.extras, cluster);
      if (cluster < 0) continue;
      if (settings.coloured) sumColours(address(colours), corner, areas[index], extras);
      if (leavesAreCoarse()) sumMoment(record, corner, MAX_DEPTH - settings.depth, extras);
      if (settings.fieldCount > 0) sumCornerFields(fieldSumsOf(cluster), own, corner, areas[index]);
    }
  }
}

function valuesOfRecord(fieldValues: usize, index: i32): Doubles {
  return changetype<Doubles>(fieldValues + 24 * settings.fieldCount * index);
}

/** A colour is the first word of each of a record's three rows. */
function readColours(record: usize, stride: i32): void {
  const rowBytes = (stride - ROWS_AT) / 3;
  for (let corner = 0; corner < 3; corner++) colours[corner] = load<i32>(record + ROWS_AT + corner * rowBytes);
}

/** The record's colours must have been read. A face has a colour of its own if its corners agree. */
function keepAttributes(triangle: Kept, values: Doubles): void {
  if (settings.faceColoured && colours[0] === colours[1] && colours[0] === colours[2])
    triangle.colour = OWN_COLOUR | colours[0];
  for (let index = 0; index < settings.fieldCount; index++)
    if (fieldAt(index).faceIndex !== NOT_PER_FACE) triangle.faceValues[fieldAt(index).faceIndex] = values[index];
}
