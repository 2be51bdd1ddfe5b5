// A model holds the odds of sixteen symbols, as where each one starts in a span of 2¹⁵. It starts every page from a
// fixed guess, and moves toward each symbol that it codes: by much at first, and then by less.
import { allocate } from '../../geometry/index.js';
import { FIRST_ODDS } from './first-odds.js';
import { MODELS } from './models.js';

export const ODDS_BITS = 15;
/** What is shared out, once every symbol has its least width of 1. */
const SHARED = (1 << ODDS_BITS) - 16;
/** The first guess counts as this many symbols. */
const FIRST_COUNT = 32;
const LAST_COUNT = 255;

/** Sixteen starts come first, in two vectors. */
@unmanaged
export class Odds {
  lowStarts: v128;
  highStarts: v128;
  end: u16;
  count: u16;
}

const ODDS_BYTES = 48;
const first = allocate(ODDS_BYTES * MODELS);
const current = allocate(ODDS_BYTES * MODELS);
/** By count: 2¹⁵ / count. */
const rates = memory.data(2 * (LAST_COUNT + 1));
for (let count = FIRST_COUNT; count <= LAST_COUNT; count++) store<u16>(rates + 2 * count, (1 << 15) / count);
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
  changetype<Odds>(odds).count = u16(FIRST_COUNT);
}

export function forgetOdds(): void {
  memory.copy(current, first, ODDS_BYTES * MODELS);
}

export function modelAt(model: i32): Odds {
  assert(u32(model) < u32(MODELS));
  return changetype<Odds>(current + ODDS_BYTES * model);
}

/** Symbol 16 starts at the end. */
export function startOf(odds: Odds, symbol: i32): u64 {
  return load<u16>(changetype<usize>(odds) + 2 * symbol);
}

export function symbolAt(odds: Odds, place: i32): i32 {
  const places = i16x8.splat(i16(place));
  const started = i8x16.narrow_i16x8_s(i16x8.le_s(odds.lowStarts, places), i16x8.le_s(odds.highStarts, places));
  return popcnt(i8x16.bitmask(started)) - 1;
}

export function learn(odds: Odds, symbol: i32): void {
  const count = i32(odds.count),
    rate = v128.load16_splat(rates + 2 * count),
    seen = i16x8.splat(i16(symbol));
  odds.lowStarts = movedStarts(odds.lowStarts, i16x8(0, 1, 2, 3, 4, 5, 6, 7), seen, rate);
  odds.highStarts = movedStarts(odds.highStarts, i16x8(8, 9, 10, 11, 12, 13, 14, 15), seen, rate);
  odds.count = u16(count + i32(count < LAST_COUNT));
}

/** Toward the starts that give the symbol that was seen all of `SHARED`. */
function movedStarts(starts: v128, own: v128, seen: v128, rate: v128): v128 {
  const goal = i16x8.add(own, v128.and(i16x8.gt_s(own, seen), i16x8.splat(i16(SHARED))));
  return i16x8.add(starts, i16x8.q15mulr_sat_s(i16x8.sub(goal, starts), rate));
}
