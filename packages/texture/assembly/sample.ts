// Looks up the colour of a point in the sheets, by the rules of docs/sheets-format.md.
import { allocate } from '../../geometry/index.js';
import {
  addScaled,
  CELL_SPAN,
  CELLS,
  DIRECTIONS,
  PATCH_SIDE,
  roundToInts,
  toPatchAxes,
  unpackColour,
} from './brick.js';
import { HeldPatch, HeldSide, sidesOf, texelsOf } from './sheet-store.js';

// `Finding` in ../sampler.ts has the first three.
export const PAINTED = 0;
export const PLAIN = 1;
export const NOT_LOADED = 2;
const NOTHING = 3;

/** A patch scores its cosine with the normal, or a share of that if it is seen from behind or is another cell's. */
const BACK_SHARE: f32 = 0.3;
const LENT_SHARE: f32 = 0.37;
const DISTANCE_COST: f32 = 0.02;
const LEAST_SCORE: f32 = 0.12;
/** Within this many cells of a brick's face, a point that its own brick cannot show looks in the next. */
const REACH: f32 = 0.75;
/** The level at which one brick holds all. */
const ROOT_LEVEL = 2;
const LAST_PLACE: f32 = 3.9999995;

@unmanaged
export class Sample {
  /** Red, green and blue, from 0 to 255. */
  colour: v128;
  level: i32;
  /** Counts the samples that did not have to wait. */
  finished: i32;
}

export let found = changetype<Sample>(0);
/** By direction: what a patch of the point's own cell scores. */
let scores: usize = 0;
/** The axis that the normal is nearest to, and 1 along it. */
let facing = 0;
let facingStep = i32x4.splat(0);

// The patch that was last chosen, and the cell and level for which it was. Neighbouring points share it.
let chosenCell = i32x4.splat(-1);
let chosenTexels: usize = 0;
let chosenAxis = 0;

export function openSamples(): Sample {
  found = changetype<Sample>(allocate(i32(offsetof<Sample>())));
  found.finished = 0;
  scores = allocate(4 * DIRECTIONS);
  return found;
}

/** The unit normal of the points that follow, on the side that is seen. It must be set again after sheets are added. */
export function setNormal(x: f32, y: f32, z: f32): void {
  for (let axis = 0; axis < 3; axis++) {
    const cosine = axis === 0 ? x : axis === 1 ? y : z;
    store<f32>(scores + 4 * axis, cosine > 0 ? cosine : -BACK_SHARE * cosine);
    store<f32>(scores + 4 * axis, cosine < 0 ? -cosine : BACK_SHARE * cosine, 12);
  }
  facing = abs(z) >= abs(x) && abs(z) >= abs(y) ? 2 : abs(y) >= abs(x) ? 1 : 0;
  facingStep = i32x4(i32(facing === 0), i32(facing === 1), i32(facing === 2), 0);
  chosenCell = i32x4.splat(-1);
}

/** `brick` is x, y, z and the level, and `cell` is within it. */
function choose(brick: v128, cell: v128): i32 {
  const x = i32x4.extract_lane(brick, 0);
  const sides = sidesOf(i32x4.extract_lane(brick, 3), x, i32x4.extract_lane(brick, 1), i32x4.extract_lane(brick, 2));
  if (sides === 0) return NOT_LOADED;
  let bestScore = LEAST_SCORE;
  let bestSide = changetype<HeldSide>(0);
  let best = changetype<HeldPatch>(0);
  let bestAxis = 0;
  for (let direction = 0; direction < DIRECTIONS; direction++) {
    const sideAddress = load<usize>(sides + 4 * direction);
    const most = load<f32>(scores + 4 * direction);
    if (sideAddress === 0 || most <= bestScore) continue;
    const side = changetype<HeldSide>(sideAddress);
    const axis = direction < 3 ? direction : direction - 3;
    const place = toPatchAxes(cell, axis);
    const column = i32x4.extract_lane(place, 0) + CELLS * i32x4.extract_lane(place, 1);
    const depth = i32x4.extract_lane(place, 2);
    for (let index = side.firstPatch(column); index < side.firstPatch(column + 1); index++) {
      const patch = side.patch(index);
      const distance = max(patch.from - depth, depth - patch.to);
      const score = distance > 0 ? most * (LENT_SHARE - DISTANCE_COST * f32(distance)) : most;
      if (score <= bestScore) continue;
      bestScore = score;
      bestSide = side;
      best = patch;
      bestAxis = axis;
    }
  }
  if (bestScore === LEAST_SCORE) return NOTHING;
  if (best.isPlain) return PLAIN;
  chosenTexels = texelsOf(bestSide, best);
  chosenAxis = bestAxis;
  return PAINTED;
}

function mix(from: v128, to: v128, share: f32): v128 {
  return addScaled(from, f32x4.sub(to, from), share);
}

/** Bilinear, within the chosen patch. `inCell` is from 0 to 1 along each axis. */
function blend(inCell: v128): v128 {
  const place = f32x4.mul(toPatchAxes(inCell, chosenAxis), f32x4.splat(f32(CELL_SPAN)));
  const whole = f32x4.floor(place);
  const rest = f32x4.sub(place, whole);
  const at = chosenTexels + 4 * i32(f32x4.extract_lane(whole, 0) + f32(PATCH_SIDE) * f32x4.extract_lane(whole, 1));
  const right = f32x4.extract_lane(rest, 0);
  const upper = mix(unpackColour(load<u32>(at)), unpackColour(load<u32>(at, 4)), right);
  const lower = mix(
    unpackColour(load<u32>(at, 4 * PATCH_SIDE)),
    unpackColour(load<u32>(at, 4 * PATCH_SIDE + 4)),
    right,
  );
  return mix(upper, lower, f32x4.extract_lane(rest, 1));
}

/** `within` is in cells from the brick's corner. A point outside it takes the nearest place inside. */
function sampleBrick(brick: v128, within: v128): i32 {
  const place = f32x4.pmin(f32x4.splat(LAST_PLACE), f32x4.pmax(f32x4.splat(0), within));
  const whole = f32x4.floor(place);
  const cell = roundToInts(whole);
  const key = i32x4.add(i32x4.shl(brick, 2), cell);
  if (v128.any_true(v128.xor(key, chosenCell))) {
    const finding = choose(brick, cell);
    if (finding !== PAINTED) return finding;
    chosenCell = key;
  }
  found.colour = blend(f32x4.sub(place, whole));
  return PAINTED;
}

function brickOf(cells: f64, last: i32): i32 {
  return max(0, min(last, i32(cells) >> 2));
}

/** From the finest level that has the point, up to `finest`. The point is in that level's cells. */
export function sampleAt(x: f64, y: f64, z: f64, finest: i32): i32 {
  let finding = NOTHING;
  for (let level = finest; level >= ROOT_LEVEL && finding === NOTHING; level--, x /= 2, y /= 2, z /= 2) {
    const last = (1 << (level - ROOT_LEVEL)) - 1;
    const brickX = brickOf(x, last);
    const brickY = brickOf(y, last);
    const brickZ = brickOf(z, last);
    const brick = i32x4(brickX, brickY, brickZ, level);
    const within = f32x4(f32(x - CELLS * brickX), f32(y - CELLS * brickY), f32(z - CELLS * brickZ), 0);
    found.level = level;
    if ((finding = sampleBrick(brick, within)) !== NOTHING) break;
    const depth = f32x4.extract_lane(toPatchAxes(within, facing), 2);
    const step = depth < REACH ? -1 : depth > f32(CELLS) - REACH ? 1 : 0;
    if (step === 0 || u32(i32x4.extract_lane(toPatchAxes(brick, facing), 2) + step) > u32(last)) continue;
    const move = i32x4.mul(facingStep, i32x4.splat(step));
    finding = sampleBrick(i32x4.add(brick, move), addScaled(within, f32x4.convert_i32x4_s(move), -f32(CELLS)));
  }
  if (finding !== NOT_LOADED) found.finished++;
  return finding === NOTHING ? PLAIN : finding;
}
