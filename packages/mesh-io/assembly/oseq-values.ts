// A block's positions and colours: the inverse of ../oseq/vertex-words.ts.
import {
  AS_DOUBLES,
  AS_FLOATS,
  BLOCK_CAPACITY,
  FACE_COLOUR_TABLE,
  FINEST_LEVEL,
  OFF_GRID_TABLE,
  ON_GRID,
} from '../oseq/constants.js';
import { BAD_OFF_GRID, OUTSIDE_BOX } from '../oseq/faults.js';
import { checkEnd, readNumber, readSigned, refuseUnless } from './oseq-symbols.js';
import { BlockWork } from './oseq-work.js';

/** A vertex has up to three groups of three words: position, the low halves of doubles, and colour. */
export function groupCount(work: BlockWork): i32 {
  return 1 + i32(work.coding === AS_DOUBLES) + i32(work.colours !== 0);
}

/** A group is an array with 16 bytes for each vertex. */
export function groupAt(work: BlockWork, group: i32): usize {
  return work.vertexWords + 16 * BLOCK_CAPACITY * group;
}

export function unpackVertices(work: BlockWork): void {
  if (work.coding === ON_GRID) unpackGrid(work);
  else unpackFloats(work);
  if (work.colours === 0) return;
  for (let vertex = 0, at = groupAt(work, groupCount(work) - 1); vertex < work.vertices; vertex++, at += 16)
    store<u32>(work.colours + 4 * vertex, changedColour(0, load<i32>(at), load<i32>(at, 4), load<i32>(at, 8)));
}

function unpackGrid(work: BlockWork): void {
  const origin = f64x2(work.originX, work.originY),
    originZ = work.originZ,
    step = work.step;
  for (let at = groupAt(work, 0), out = work.positions, end = at + 16 * work.vertices; at < end; at += 16, out += 24) {
    v128.store(out, f64x2.mul(f64x2.add(origin, f64x2.convert_low_i32x4_s(v128.load(at))), f64x2.splat(step)));
    store<f64>(out, (originZ + f64(load<i32>(at, 8))) * step, 16);
  }
  readOffGrid(work);
}

function unpackFloats(work: BlockWork): void {
  for (let vertex = 0, out = work.positions; vertex < work.vertices; vertex++) {
    for (let at = 16 * vertex, end = at + 12; at < end; at += 4, out += 8) {
      // The words of floats sort as the floats do, so those of negative ones have their other bits turned over.
      const word = load<i32>(groupAt(work, 0) + at),
        sign = word >> 31,
        high = word ^ (sign >>> 1);
      if (work.coding === AS_FLOATS) store<f64>(out, f64(reinterpret<f32>(high)));
      else store<u64>(out, (u64(u32(high)) << 32) | u64(u32(load<i32>(groupAt(work, 1) + at) ^ sign)));
    }
  }
}

function readOffGrid(work: BlockWork): void {
  for (let vertex = -1, gap = readNumber(OFF_GRID_TABLE); gap !== 0; gap = readNumber(OFF_GRID_TABLE)) {
    const level = readNumber(OFF_GRID_TABLE);
    refuseUnless(u32(gap) < u32(work.vertices - vertex) && u32(level) <= u32(FINEST_LEVEL), BAD_OFF_GRID);
    vertex += gap;
    for (let at = work.positions + 24 * vertex, end = at + 24; at < end; at += 8)
      store<f64>(at, load<f64>(at) + (f64(readSigned(OFF_GRID_TABLE)) / f64(1 << level)) * work.step);
    checkEnd();
  }
}

export function readFaceColours(work: BlockWork): void {
  for (let triangle = 0, colour = 0; triangle < work.triangles; triangle++) {
    const green = readSigned(FACE_COLOUR_TABLE),
      red = readSigned(FACE_COLOUR_TABLE),
      blue = readSigned(FACE_COLOUR_TABLE);
    colour = changedColour(colour, green, red, blue);
    store<u32>(work.faceColours + 4 * triangle, colour);
    checkEnd();
  }
}

/** The changes of `red` and `blue` are beyond that of `green`, and all are modulo 256. */
function changedColour(previous: i32, green: i32, red: i32, blue: i32): i32 {
  return (
    ((previous + red + green) & 255) |
    ((((previous >> 8) + green) & 255) << 8) |
    ((((previous >> 16) + blue + green) & 255) << 16)
  );
}

/** Readers size their grids from the header's box, so nothing may lie outside it. NaN fails too. */
export function checkBounds(work: BlockWork): void {
  const lowXY = f64x2(work.minX, work.minY),
    lowYZ = f64x2(work.minY, work.minZ),
    highXY = f64x2(work.maxX, work.maxY),
    highYZ = f64x2(work.maxY, work.maxZ);
  let inside = i32x4.splat(-1);
  for (let at = work.positions, end = at + 24 * work.vertices; at < end; at += 24) {
    const xy = v128.load(at),
      yz = v128.load(at, 8);
    inside = v128.and(inside, v128.and(f64x2.ge(xy, lowXY), f64x2.le(xy, highXY)));
    inside = v128.and(inside, v128.and(f64x2.ge(yz, lowYZ), f64x2.le(yz, highYZ)));
  }
  refuseUnless(i32x4.all_true(inside), OUTSIDE_BOX);
}
