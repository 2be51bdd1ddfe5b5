// A page has two streams: symbols from 0 to 15, which a range coder packs by the odds that their model has learnt, and
// plain bits, for what nothing predicts.
import { allocate } from '../../geometry/index.js';
import { learn, modelAt, ODDS_BITS, startOf, symbolAt } from './odds.js';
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

  /** Moves a stream that is being written to twice the room. */
  grow(): void {
    const used = this.at - this.start,
      room = 2 * i32(this.end - this.start),
      start = allocate(room + SLACK);
    memory.copy(start, this.start, used);
    this.open(start, start + room);
    this.at += used;
  }
}

export const symbols = changetype<Stream>(memory.data(i32(offsetof<Stream>())));
export const plain = changetype<Stream>(memory.data(i32(offsetof<Stream>())));

let range: u64 = 0;
/** The encoder's: the range's lower end, less what it has written. The decoder's: the input, less that lower end. */
let offset: u64 = 0;
/** The bits of the byte at `plain.at` that are used, and for the encoder their values. */
let usedBits = 0;
let waiting: u64 = 0;

/** `bytes` is a first guess at each stream's length. */
export function startEncoding(bytes: i32): void {
  const room = (bytes + 64) & ~3,
    start = allocate(2 * (room + SLACK));
  symbols.open(start, start + room);
  plain.open(start + room + SLACK, start + 2 * room + SLACK);
  range = 1 << 32;
  offset = waiting = 0;
  usedBits = 0;
}

/** Both streams must be open. */
export function startDecoding(): void {
  range = 1;
  offset = 0;
  usedBits = 0;
  nextWord();
}

/** Leaves `at` of both streams at their ends. */
export function finishStreams(): void {
  if (ENCODING) nextWord();
  plain.at += usize(usedBits > 0);
  expect(ENCODING || (symbols.at === symbols.end && plain.at === plain.end), 'it has bytes that it does not use');
}

function nextWord(): void {
  if (ENCODING) {
    if (symbols.at === symbols.end) symbols.grow();
    // The words are the digits of one long number, to which the offset is added.
    store<u32>(symbols.at, u32(offset));
    for (let at = symbols.at - 4, carry = offset >> 32; carry !== 0; at -= 4) {
      assert(at >= symbols.start);
      carry += load<u32>(at);
      store<u32>(at, u32(carry));
      carry >>= 32;
    }
    offset = 0;
  } else {
    expect(symbols.at + 4 <= symbols.end, 'its symbols end too soon');
    offset = (offset << 32) | load<u32>(symbols.at);
  }
  symbols.at += 4;
  range <<= 32;
}

export function codeSymbol(model: i32, value: i32): i32 {
  const odds = modelAt(model),
    unit = range >> ODDS_BITS;
  let symbol = value;
  if (ENCODING) {
    assert(u32(value) < 16);
  } else {
    const place = i32(f64(i64(offset)) / f64(i64(unit)));
    expect(place < 1 << ODDS_BITS, 'it has an impossible symbol');
    symbol = symbolAt(odds, place);
  }
  const start = startOf(odds, symbol);
  offset = ENCODING ? offset + unit * start : offset - unit * start;
  range = unit * (startOf(odds, symbol + 1) - start);
  learn(odds, symbol);
  if (range < LEAST_RANGE) nextWord();
  return symbol;
}

/** The lowest `count` bits of a value, at most 56, as they are. */
export function codeBits(count: i32, value: i64): i64 {
  const mask = (u64(1) << count) - 1,
    total = usedBits + count;
  let bits = u64(value) & mask;
  if (ENCODING) {
    if (plain.at >= plain.end) plain.grow();
    waiting |= bits << usedBits;
    store<u64>(plain.at, waiting);
    waiting >>= total & 56;
  } else {
    expect(plain.at + ((total + 7) >> 3) <= plain.end, 'its plain bits end too soon');
    bits = (load<u64>(plain.at) >> usedBits) & mask;
  }
  plain.at += total >> 3;
  usedBits = total & 7;
  return i64(bits);
}
