// A block's positions and colours: the inverse of ../oseq/vertex-words.ts.
import { AS_DOUBLES, AS_FLOATS, FACE_COLOUR_TABLE, FINEST_LEVEL, OFF_GRID_TABLE, ON_GRID } from '../oseq/constants.js';
import { BAD_OFF_GRID, OUTSIDE_BOX } from '../oseq/faults.js';
import { checkEnd, readNumber, readSigned, refuseUnless } from './oseq-symbols.js';
import { BlockWork } from './oseq-work.js';

/** A vertex has up to three groups of three words: position, the low halves of doubles, and colour. */
export function vertexBytes(work: BlockWork): i32 {
  return 12 * (1 + i32(work.coding === AS_DOUBLES) + i32(work.colours !== 0));
}

export function unpackVertices(work: BlockWork): void {
  const stride = vertexBytes(work);
  for (let vertex = 0, at = work.vertexWords; vertex < work.vertices; vertex++, at += stride) {
    const out = work.positions + 24 * vertex;
    store<f64>(out, coordinate(work, at, work.originX));
    store<f64>(out, coordinate(work, at + 4, work.originY), 8);
    store<f64>(out, coordinate(work, at + 8, work.originZ), 16);
    if (work.colours === 0) continue;
    const change = at + stride - 12;
    store<u32>(
      work.colours + 4 * vertex,
      changedColour(0, load<i32>(change), load<i32>(change, 4), load<i32>(change, 8)),
    );
  }
  if (work.coding === ON_GRID) readOffGrid(work);
}

function coordinate(work: BlockWork, at: usize, origin: f64): f64 {
  const word = load<i32>(at);
  if (work.coding === ON_GRID) return (origin + f64(word)) * work.step;
  // The words of floats sort as the floats do, so those of negative ones have their other bits turned over.
  const sign = word >> 31,
    high = word ^ (sign >>> 1);
  if (work.coding === AS_FLOATS) return f64(reinterpret<f32>(high));
  return reinterpret<f64>((u64(u32(high)) << 32) | u64(u32(load<i32>(at, 12) ^ sign)));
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
  for (let at = work.positions, end = at + 24 * work.vertices; at < end; at += 24) {
    const x = load<f64>(at),
      y = load<f64>(at, 8),
      z = load<f64>(at, 16);
    refuseUnless(
      x >= work.minX && x <= work.maxX && y >= work.minY && y <= work.maxY && z >= work.minZ && z <= work.maxZ,
      OUTSIDE_BOX,
    );
  }
}
