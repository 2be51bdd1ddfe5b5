// OoCSx (Lindstrom 2003, table 1) for one tile: triangles stream by, each corner's leaf sums their
// planes, and those with corners in three leaves are kept. The paper's plane file is never written.
import { fieldAt, NOT_PER_FACE, OWN_COLOUR } from '../../format/index.js';
import { address, Doubles, element, Ints, MAX_DEPTH } from '../../geometry/index.js';
import { firstSlotOf } from './cell-table.js';
import { clusters, fieldSumsOf, Kept, keptAt } from './clusters.js';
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
    sumTriangles(block, stride, size, fieldValues + 24 * settings.fieldCount * taken);
    if (hasAttributes) sumAttributes(block, stride, size, fieldValues + 24 * settings.fieldCount * taken);
    taken += size;
  }
  return taken;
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
