// Reads what ../oseq/symbols.ts writes: Huffman-coded symbols from one stream, and raw bits from another.
// Reads are not checked one by one: the streams have slack after them, and callers call `checkEnd` often enough.
import {
  GATE_TABLE,
  LENGTH_BITS,
  LENGTH_MASK,
  LONGEST_NUMBER_CODE,
  MOVE_BITS,
  NUMBER_BITS,
  NUMBER_LENGTHS,
  TABLE_ENTRIES,
  TABLES,
} from '../oseq/constants.js';
import { ENDS_EARLY, INVALID_TABLE, LONG_NUMBER, MISSING_TABLE } from '../oseq/faults.js';

// `tables` has the entries, each `symbol << 4 | length` or negative in a table that is absent. From these bytes it
// has each table's address and its mask for the next bits, and a word for each length of code.
const PLACES_AT = 4 * TABLE_ENTRIES;
const LENGTHS_AT = PLACES_AT + 8 * TABLES;

let tables: usize = 0;
let streams: usize = 0;
// In bits from `streams`.
let coded = 0;
let codedEnd = 0;
let raw = 0;
let rawEnd = 0;

let fault = -1;

/** Traps, and leaves the cause for `lastFault`. A call to the host would keep every caller from being inlined. */
export function refuseUnless(holds: bool, cause: i32): void {
  if (holds) return;
  fault = cause;
  unreachable();
}

/** Why the last block was refused, from ../oseq/faults.ts, or −1. */
export function lastFault(): i32 {
  return fault;
}

/** Starts on two streams that lie one after the other, and reads their code tables into `room`. */
export function openStreams(start: usize, codedBytes: i32, rawBytes: i32, room: usize): void {
  fault = -1;
  tables = room;
  streams = start;
  coded = 0;
  raw = codedEnd = 8 * codedBytes;
  rawEnd = raw + 8 * rawBytes;
  // The tables lie close together, so that they share the processor's cache.
  for (let table = 0, entries = room; table < TABLES; table++) {
    const size = readTable(entries, table < GATE_TABLE);
    store<usize>(tables + 8 * table, entries, PLACES_AT);
    store<i32>(tables + 8 * table, size - 1, PLACES_AT + 4);
    entries += 4 * size;
  }
}

export function checkEnd(): void {
  refuseUnless(((codedEnd - coded) | (rawEnd - raw)) >= 0, ENDS_EARLY);
}

export function readSymbol(table: i32): i32 {
  const entry = entryFor(tables + 8 * table, peek(coded));
  refuseUnless(entry >= 0, MISSING_TABLE);
  coded += entry & LENGTH_MASK;
  return entry >> LENGTH_BITS;
}

/** Its symbol is its length in bits. Those below the leading one are raw. */
export function readNumber(table: i32): i32 {
  const length = readSymbol(table);
  refuseUnless(length < NUMBER_LENGTHS, LONG_NUMBER);
  const value = numberOf(length, peek(raw));
  raw += rawBitsOf(length);
  return value;
}

/**
 * Reads three signed numbers at once. Each is in the table `firstTable + usual`, where `usual` is a running mean of
 * their lengths. The fourth lane is the mean after them.
 */
export function readResiduals(firstTable: i32, usual: i32): v128 {
  // Three codes have at most 27 bits, so one word holds them.
  const places = tables + 8 * firstTable,
    bits = peek(coded);
  const x = entryFor(places + 8 * usual, bits),
    xLength = checkedLength(x),
    afterX = x & LENGTH_MASK;
  usual = (usual + xLength) >> 1;
  const y = entryFor(places + 8 * usual, bits >> afterX),
    yLength = checkedLength(y),
    afterY = afterX + (y & LENGTH_MASK);
  usual = (usual + yLength) >> 1;
  const z = entryFor(places + 8 * usual, bits >> afterY),
    zLength = checkedLength(z);
  coded += afterY + (z & LENGTH_MASK);
  const xAt = raw,
    yAt = xAt + rawBitsOf(xLength),
    zAt = yAt + rawBitsOf(yLength);
  raw = zAt + rawBitsOf(zLength);
  const numbers = i32x4(numberOf(xLength, peek(xAt)), numberOf(yLength, peek(yAt)), numberOf(zLength, peek(zAt)), 0);
  const signed = v128.xor(i32x4.shr_u(numbers, 1), i32x4.shr_s(i32x4.shl(numbers, 31), 31));
  return i32x4.replace_lane(signed, 3, (usual + zLength) >> 1);
}

/** `place` is 8 bytes on from `tables` for each table before the one to use. */
function entryFor(place: usize, bits: i32): i32 {
  return load<i32>(load<usize>(place, PLACES_AT) + 4 * (bits & load<i32>(place, PLACES_AT + 4)));
}

function checkedLength(entry: i32): i32 {
  const length = entry >> LENGTH_BITS;
  if (u32(length) >= u32(NUMBER_LENGTHS)) refuseUnless(false, entry < 0 ? MISSING_TABLE : LONG_NUMBER);
  return length;
}

function rawBitsOf(length: i32): i32 {
  return length - i32(length !== 0);
}

function numberOf(length: i32, bits: i32): i32 {
  const mask = i32((u64(1) << length) - 1);
  return (bits | ~(mask >>> 1)) & mask;
}

export function readSigned(table: i32): i32 {
  const value = readNumber(table);
  return (value >>> 1) ^ -(value & 1);
}

function peek(bit: i32): i32 {
  return i32(load<u64>(streams + (bit >>> 3)) >> (bit & 7));
}

function readField(bits: i32): i32 {
  const value = peek(coded) & ((1 << bits) - 1);
  coded += bits;
  return value;
}

/** Fills a table's entries, and returns how many there are. */
function readTable(entries: usize, holdsMoves: bool): i32 {
  store<i32>(entries, -1);
  if (readField(1) === 0) return 1;
  const symbolBits = holdsMoves ? MOVE_BITS : NUMBER_BITS;
  const symbols = readField(symbolBits) + 1,
    start = coded;
  const size = 1 << findFirstCodes(symbols, symbolBits);
  refuseUnless(size <= 1 << (holdsMoves ? MOVE_BITS : LONGEST_NUMBER_CODE), INVALID_TABLE);
  coded = start;
  for (let i = 0; i < symbols; i++) {
    const symbol = readField(symbolBits),
      length = readField(LENGTH_BITS);
    const code = load<i32>(tables + 4 * length, LENGTHS_AT);
    store<i32>(tables + 4 * length, code + 1, LENGTHS_AT);
    // A code's first bit is the lowest in the stream.
    let reversed = 0;
    for (let bit = 0; bit < length; bit++) reversed = (reversed << 1) | ((code >> bit) & 1);
    for (let at = reversed; at < size; at += 1 << length)
      store<i32>(entries + 4 * at, (symbol << LENGTH_BITS) | length);
  }
  return size;
}

/** Reads a table's lengths, leaves the first canonical code of each at `LENGTHS_AT`, and returns the longest. */
function findFirstCodes(symbols: i32, symbolBits: i32): i32 {
  const byLength = tables + LENGTHS_AT;
  memory.fill(byLength, 0, 4 * (LENGTH_MASK + 1));
  let longest = 0;
  for (let i = 0; i < symbols; i++) {
    coded += symbolBits;
    const length = readField(LENGTH_BITS);
    store<i32>(byLength + 4 * length, load<i32>(byLength + 4 * length) + 1);
    longest = max(longest, length);
    checkEnd();
  }
  let next = 0;
  for (let length = 0; length <= longest; length++) {
    const count = load<i32>(byLength + 4 * length);
    store<i32>(byLength + 4 * length, 2 * next);
    next = 2 * next + count;
  }
  // The codes must use up every pattern of bits, exactly.
  refuseUnless(next === 1 << longest, INVALID_TABLE);
  return longest;
}
