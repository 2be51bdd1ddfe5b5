// A model holds the odds of sixteen symbols, as where each one starts in a span of 2¹⁵. It starts every page from a
// fixed guess, and after each batch of symbols moves toward their shares: by much at first, and then by less. Moving
// after every symbol would take as long as all the rest of the range coder.
import { allocate } from '../../geometry/index.js';
import { FIRST_ODDS } from './first-odds.js';
import { MODELS } from './models.js';

export const ODDS_BITS = 15;
/** What is shared out, once every symbol has its least width of 1. */
const SHARED = (1 << ODDS_BITS) - 16;
const BATCH = 16;
/** A batch moves the odds by 1 / weight of the way. */
const FIRST_WEIGHT = 3;
const LAST_WEIGHT = 16;

/** Sixteen starts come first, in two vectors. */
@unmanaged
export class Odds {
  lowStarts: v128;
  highStarts: v128;
  end: u16;
  weight: u16;
  /** A byte for each symbol: how many of the batch so far are below it. The first counts them all. */
  tally: v128;
}

const ODDS_BYTES = 64;
const first = allocate(ODDS_BYTES * MODELS);
const current = memory.data(ODDS_BYTES * MODELS, 16);
/** By symbol: what it adds to a tally. */
const tallies = memory.data(16 * 16, 16);
for (let at = 0; at < 16 * 16; at++) store<u8>(tallies + at, i32((at & 15) === 0 || (at & 15) > at >> 4));
/** By weight: 2¹⁵ / weight. */
const rates = memory.data(2 * (LAST_WEIGHT + 1));
for (let weight = FIRST_WEIGHT; weight <= LAST_WEIGHT; weight++) store<u16>(2 * weight, (1 << 15) / weight, rates);
for (let model = 0; model < MODELS; model++) setFirstOdds(model);

function weightOf(model: i32, symbol: i32): i32 {
  const digit = FIRST_ODDS.charCodeAt(17 * model + symbol + 1);
  return 1 << ((digit & 15) + 9 * (digit >> 6));
}

function setFirstOdds(model: i32): void {
  const odds = first + ODDS_BYTES * model;
  let total = 0;
  for (let symbol = 0; symbol < 16; symbol++) total += weightOf(model, symbol);
  for (let symbol = 0, before = 0; symbol < 16; before += weightOf(model, symbol++))
    store<u16>(odds + 2 * symbol, symbol + i32((i64(SHARED) * before) / total));
  changetype<Odds>(odds).end = u16(i32(1) << ODDS_BITS);
  changetype<Odds>(odds).weight = u16(FIRST_WEIGHT);
  changetype<Odds>(odds).tally = i8x16.splat(0);
}

export function forgetOdds(): void {
  memory.copy(current, first, ODDS_BYTES * MODELS);
}

/** A symbol's place is where its start is, counted from the first model's. */
export function placeOf(model: i32, symbol: i32): usize {
  assert(u32(model) < u32(MODELS) && u32(symbol) < 16);
  return ODDS_BYTES * model + 2 * symbol;
}

export function startAt(place: usize): u64 {
  return load<u16>(place, current);
}

export function endAt(place: usize): u64 {
  return load<u16>(place, current + 2);
}

/** The symbol whose share of the span holds a point. */
export function symbolAt(model: i32, point: i32): i32 {
  const odds = changetype<Odds>(current + placeOf(model, 0)),
    points = i16x8.splat(i16(point));
  const started = i8x16.narrow_i16x8_s(i16x8.le_s(odds.lowStarts, points), i16x8.le_s(odds.highStarts, points));
  return popcnt(i8x16.bitmask(started)) - 1;
}

export function learn(place: usize): void {
  const odds = changetype<Odds>(current + (place & -ODDS_BYTES)),
    tally = i8x16.add(odds.tally, v128.load(8 * (place & 30), tallies));
  odds.tally = tally;
  if (i8x16.extract_lane_u(tally, 0) !== u8(BATCH)) return;
  const weight = i32(odds.weight),
    rate = v128.load16_splat(2 * weight, rates),
    below = i8x16.replace_lane(tally, 0, 0);
  odds.lowStarts = movedStarts(odds.lowStarts, i16x8(0, 1, 2, 3, 4, 5, 6, 7), i16x8.extend_low_i8x16_u(below), rate);
  odds.highStarts = movedStarts(
    odds.highStarts,
    i16x8(8, 9, 10, 11, 12, 13, 14, 15),
    i16x8.extend_high_i8x16_u(below),
    rate,
  );
  odds.weight = u16(min(weight + 1, LAST_WEIGHT));
  odds.tally = i8x16.splat(0);
}

/** Toward the starts that share `SHARED` out as the batch does. */
function movedStarts(starts: v128, symbols: v128, below: v128, rate: v128): v128 {
  const goal = i16x8.add(symbols, i16x8.mul(below, i16x8.splat(i16(SHARED / BATCH))));
  return i16x8.add(starts, i16x8.q15mulr_sat_s(i16x8.sub(goal, starts), rate));
}
