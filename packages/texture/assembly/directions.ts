// Chooses the directions from which each cell of a brick is pictured: as few as face nearly all of its surface.
// The surface votes by area. A set of directions is a mask with bit `d` for direction `d`.
import { allocate, allocateZeroed, element } from '../../geometry/index.js';
import { addScaled, CELL_SPAN, CELLS, DIRECTIONS, nextAxis } from './brick.js';

/** A direction faces a surface if its cosine with the normal is above this. */
export const FACING: f32 = 0.35;
/** A cell may leave this share of its surface unfaced. */
const NEGLECTED_SHARE: f32 = 0.03;
/** How much the whole brick's vote counts beside a cell's own. Cells that agree can share a patch. */
const BRICK_WEIGHT: f32 = 3;
const CELL_COUNT = CELLS * CELLS * CELLS;

@unmanaged
class Votes {
  /** Σ area × max(0, cosine) for x, y and z, and then Σ area. */
  along: v128;
  /** The same for −x, −y and −z. */
  against: v128;
  /** Bit `m` is set if some surface is faced by exactly the directions `m`. */
  masks: u64;
  padding: u64;
}

let votes: usize = 0;
/** For each cell and mask, the area that exactly those directions face. */
let areas: usize = 0;
let chosen: usize = 0;
let votedCells: u64 = 0;
/** The same for the votes that were counted last. */
let lastVoted: u64 = 0;
/** Six floats, one for each direction. */
let scores: usize = 0;

export function openDirections(): void {
  votes = allocateZeroed(CELL_COUNT * offsetof<Votes>());
  areas = allocateZeroed((4 * CELL_COUNT) << DIRECTIONS);
  chosen = allocate(CELL_COUNT);
  scores = allocate(32);
}

function areaAddress(cell: i32, mask: i32): usize {
  return areas + 4 * ((cell << DIRECTIONS) + mask);
}

/** `normal` is a unit vector in x, y and z. */
export function vote(cell: i32, normal: v128, area: f32): void {
  assert(u32(cell) < u32(CELL_COUNT));
  const zero = f32x4.splat(0);
  const opposite = f32x4.neg(normal);
  const facing = f32x4.splat(FACING);
  const mask = (i32x4.bitmask(f32x4.gt(normal, facing)) & 7) | ((i32x4.bitmask(f32x4.gt(opposite, facing)) & 7) << 3);
  const own = element<Votes>(votes, cell);
  own.along = addScaled(own.along, f32x4.replace_lane(f32x4.pmax(normal, zero), 3, 1), area);
  own.against = addScaled(own.against, f32x4.pmax(opposite, zero), area);
  own.masks |= u64(1) << mask;
  store<f32>(areaAddress(cell, mask), load<f32>(areaAddress(cell, mask)) + area);
  votedCells |= u64(1) << cell;
}

export function directionsOf(cell: i32): i32 {
  return load<u8>(chosen + cell);
}

/** The area that `wanted` faces and none of `taken` does. */
function unfacedArea(cell: i32, taken: i32, wanted: i32): f32 {
  let area: f32 = 0;
  for (let masks = element<Votes>(votes, cell).masks; masks !== 0; masks &= masks - 1) {
    const mask = i32(ctz(masks));
    if (!(mask & taken) && mask & wanted) area += load<f32>(areaAddress(cell, mask));
  }
  return area;
}

/** Greedy: each step takes the direction that faces most of what is left, and faces the surface most squarely. */
function chooseForCell(cell: i32, area: f32): i32 {
  let candidates = 0;
  for (let masks = element<Votes>(votes, cell).masks; masks !== 0; masks &= masks - 1) candidates |= i32(ctz(masks));
  let taken = 0;
  do {
    let best = 0;
    let bestGain: f32 = -1;
    for (let rest = candidates & ~taken; rest !== 0; rest &= rest - 1) {
      const direction = ctz(rest);
      const faced = unfacedArea(cell, taken, 1 << direction);
      const gain = faced * (1 + load<f32>(scores + 4 * direction));
      if (gain > bestGain) {
        best = direction;
        bestGain = gain;
      }
    }
    taken |= 1 << best;
  } while (unfacedArea(cell, taken, ~taken) > NEGLECTED_SHARE * area);
  return taken;
}

/**
 * Counts the votes and clears them. Cells with less than `leastArea` get no direction, unless that would leave none.
 * Returns all the directions in use.
 */
export function chooseDirections(leastArea: f32): i32 {
  let along = f32x4.splat(0);
  let against = along;
  let largest: f32 = 0;
  for (let cells = votedCells; cells !== 0; cells &= cells - 1) {
    const own = element<Votes>(votes, i32(ctz(cells)));
    along = f32x4.add(along, own.along);
    against = f32x4.add(against, own.against);
    largest = max(largest, f32x4.extract_lane(own.along, 3));
  }
  const brickShare = BRICK_WEIGHT / f32x4.extract_lane(along, 3);
  let all = 0;
  lastVoted = votedCells;
  memory.fill(chosen, 0, CELL_COUNT);
  for (; votedCells !== 0; votedCells &= votedCells - 1) {
    const cell = i32(ctz(votedCells));
    const own = element<Votes>(votes, cell);
    const area = f32x4.extract_lane(own.along, 3);
    if (area > 0 && area >= min(leastArea, largest)) {
      v128.store(scores, addScaled(f32x4.div(own.along, f32x4.splat(area)), along, brickShare));
      v128.store(scores, addScaled(f32x4.div(own.against, f32x4.splat(area)), against, brickShare), 12);
      store<u8>(chosen + cell, chooseForCell(cell, area));
      all |= directionsOf(cell);
    }
    for (; own.masks !== 0; own.masks &= own.masks - 1) store<f32>(areaAddress(cell, i32(ctz(own.masks))), 0);
    own.along = own.against = f32x4.splat(0);
  }
  return all;
}

/** The texels that the patches along an axis cover, as the least u, v, −u and −v. */
export function neededTexels(axis: i32): v128 {
  const uShift = 2 * nextAxis(axis);
  const vShift = 2 * nextAxis(nextAxis(axis));
  let least = i32x4.splat(CELLS);
  for (let cells = lastVoted; cells !== 0; cells &= cells - 1) {
    const cell = i32(ctz(cells));
    const u = (cell >> uShift) & 3;
    const v = (cell >> vShift) & 3;
    if (directionsOf(cell) & (9 << axis)) least = i32x4.min_s(least, i32x4(u, v, -1 - u, -1 - v));
  }
  return f32x4.convert_i32x4_s(i32x4.mul(least, i32x4.splat(CELL_SPAN)));
}

/** Of some directions, the one that a viewer takes for a normal in x, y and z. */
export function bestDirection(directions: i32, normal: v128): i32 {
  v128.store(scores, normal);
  v128.store(scores, f32x4.neg(normal), 12);
  let best = ctz(directions);
  for (let rest = directions & (directions - 1); rest !== 0; rest &= rest - 1)
    if (load<f32>(scores + 4 * ctz(rest)) > load<f32>(scores + 4 * best)) best = ctz(rest);
  return best;
}
