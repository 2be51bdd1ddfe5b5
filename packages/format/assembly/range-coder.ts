// A page has two streams: symbols from 0 to 15, which a range coder packs by the odds that their model has learnt, and
// plain bits, for what nothing predicts.
//
// The encoder only lists its symbols, and packs them all at the end. A call in the middle of the syntax would cost more
// than the packing does, so a stream that is full does not grow either: the page is coded again with more room.
import { allocate } from '../../geometry/index.js';
import { endAt, learn, ODDS_BITS, placeOf, startAt, symbolAt } from './odds.js';
import { ENCODING, expect } from './side.js';

/** A smaller range takes in another word. So it stays below 2⁵², and a double holds it exactly. */
const LEAST_RANGE: u64 = 1 << 20;
/** Plain bits are read and written eight bytes at a time. */
const SLACK = 8;

@unmanaged
export class Stream {
  start: usize;
  at: usize;
  end: usize;

  open(start: usize, end: usize): void {
    this.start = this.at = start;
    this.end = end;
  }

  @inline get isFull(): bool {
    return this.at === this.end;
  }
}

export const symbols = changetype<Stream>(memory.data(i32(offsetof<Stream>())));
export const plain = changetype<Stream>(memory.data(i32(offsetof<Stream>())));

/** The decoder's range, and the input less the range's lower end. */
let range: u64 = 0;
let offset: u64 = 0;
/** How many bits of the byte at `plain.at` are used, and for the encoder their values. */
let usedBits: u32 = 0;
let waiting: u64 = 0;

export function startEncoding(mostSymbols: i32, mostPlainBytes: i32): void {
  const list = allocate(2 * mostSymbols + SLACK),
    bits = allocate(mostPlainBytes + SLACK);
  symbols.open(list, list + 2 * mostSymbols);
  plain.open(bits, bits + mostPlainBytes);
  waiting = 0;
  usedBits = 0;
}

/** Neither stream may be full. Leaves each from its `start` up to its `at`. */
export function finishEncoding(): void {
  assert(!symbols.isFull && !plain.isFull);
  plain.at += usize(usedBits > 0);
  // A symbol takes less than the 16 bits that list it.
  const start = allocate(i32(symbols.at - symbols.start) + SLACK);
  symbols.at = packSymbols(symbols.start, symbols.at, start);
  symbols.start = start;
}

function packSymbols(list: usize, listEnd: usize, start: usize): usize {
  let out = start,
    width: u64 = 1 << 32,
    low: u64 = 0;
  for (let at = list; at < listEnd; at += 2) {
    const place = usize(load<u16>(at)),
      below = startAt(place),
      unit = width >> ODDS_BITS;
    low += unit * below;
    width = unit * (endAt(place) - below);
    learn(place);
    if (width >= LEAST_RANGE) continue;
    addWord(out, low);
    out += 4;
    low = 0;
    width <<= 32;
  }
  addWord(out, low);
  return out + 4;
}

/** The words are the digits of one long number, highest first. This appends one, and carries into those before it. */
function addWord(out: usize, value: u64): void {
  store<u32>(out, u32(value));
  for (let at = out - 4, carry = value >> 32; carry !== 0; at -= 4) {
    carry += load<u32>(at);
    store<u32>(at, u32(carry));
    carry >>= 32;
  }
}

/** Both streams must be open. */
export function startDecoding(): void {
  range = 1;
  offset = 0;
  usedBits = 0;
  takeWord();
}

export function finishDecoding(): void {
  expect(
    symbols.at === symbols.end && plain.at + usize(usedBits > 0) === plain.end,
    'it has bytes that it does not use',
  );
}

function takeWord(): void {
  expect(symbols.at + 4 <= symbols.end, 'its symbols end too soon');
  offset = (offset << 32) | load<u32>(symbols.at);
  symbols.at += 4;
  range <<= 32;
}

export function codeSymbol(model: i32, value: i32): i32 {
  if (!ENCODING) return takeSymbol(model);
  const at = symbols.at;
  store<u16>(at, placeOf(model, value));
  symbols.at = min(at + 2, symbols.end);
  return value;
}

function takeSymbol(model: i32): i32 {
  const unit = range >> ODDS_BITS,
    point = offset / unit;
  expect(point < u64(1) << ODDS_BITS, 'it has an impossible symbol');
  const symbol = symbolAt(model, i32(point)),
    place = placeOf(model, symbol),
    below = startAt(place);
  offset -= unit * below;
  range = unit * (endAt(place) - below);
  learn(place);
  if (range < LEAST_RANGE) takeWord();
  return symbol;
}

/** The lowest `count` bits of a value, at most 56, as they are. */
export function codeBits(count: i32, value: i64): i64 {
  const mask = ~(u64.MAX_VALUE << u32(count)),
    total = usedBits + u32(count),
    at = plain.at;
  let bits = u64(value) & mask;
  if (ENCODING) {
    const all = waiting | (bits << usedBits);
    store<u64>(at, all);
    waiting = all >> (total & 56);
    plain.at = min(at + (total >> 3), plain.end);
  } else {
    expect(at + ((total + 7) >> 3) <= plain.end, 'its plain bits end too soon');
    bits = (load<u64>(at) >> usedBits) & mask;
    plain.at = at + (total >> 3);
  }
  usedBits = total & 7;
  return i64(bits);
}
