// Sorts a tile's clusters by octcode. It is a radix sort on the highest bits in which the codes differ, which within a
// tile are mostly all that matter. Clusters that still tie are sorted again in the same way.
import { address, allocate, Ints } from '../../geometry/index.js';
import { clusters } from './clusters.js';

const DIGIT_BITS = 11;
const DIGITS = 3;
/** An entry is those bits of a cluster's code, above its number. */
const NUMBER_BITS = 64 - DIGITS * DIGIT_BITS;
const NUMBER_MASK: u64 = (u64(1) << NUMBER_BITS) - 1;
/** Below this, clearing the counters costs more than an insertion sort. */
const INSERTION_LIMIT = 48;

let counters = changetype<Ints>(0);

/** Writes the clusters' numbers in octcode order. It takes memory that the host may then free. */
export function sortClusters(order: Ints): void {
  const count = clusters.cells.count,
    entries = allocate(8 * count);
  counters = new Ints(DIGITS << DIGIT_BITS);
  for (let cluster = 0; cluster < count; cluster++) store<u64>(entries + 8 * cluster, cluster);
  sortEntries(entries, allocate(8 * count), 8 * count);
  for (let at = 0; at < count; at++) order[at] = i32(load<u64>(entries + 8 * at) & NUMBER_MASK);
}

function codeOf(entry: u64): u64 {
  return load<u64>(clusters.codes + 8 * usize(entry & NUMBER_MASK));
}

function counterOf(entry: u64, digit: i32): i32 {
  return (digit << DIGIT_BITS) | (i32(entry >> (NUMBER_BITS + DIGIT_BITS * digit)) & ((1 << DIGIT_BITS) - 1));
}

/** Returns what its counter was. */
function countEntry(places: Ints, entry: u64, digit: i32): usize {
  const counter = address(places) + 4 * counterOf(entry, digit),
    before = load<usize>(counter);
  store<usize>(counter, before + 8);
  return before;
}

function sortEntries(entries: usize, spare: usize, bytes: usize): void {
  if (bytes <= usize(8 * INSERTION_LIMIT)) return insertEntries(entries, bytes);
  const first = codeOf(load<u64>(entries));
  let differing: u64 = 0;
  for (let at: usize = 0; at < bytes; at += 8) {
    const code = codeOf(load<u64>(entries + at));
    store<u64>(spare + at, code);
    differing |= code ^ first;
  }
  assert(differing !== 0);
  const places = counters;
  memory.fill(address(places), 0, 4 * (DIGITS << DIGIT_BITS));
  for (let at: usize = 0; at < bytes; at += 8) {
    const entry = ((load<u64>(spare + at) << clz(differing)) & ~NUMBER_MASK) | (load<u64>(entries + at) & NUMBER_MASK);
    store<u64>(spare + at, entry);
    countEntry(places, entry, 0);
    countEntry(places, entry, 1);
    countEntry(places, entry, 2);
  }
  moveByDigit(spare, entries, bytes, 0);
  moveByDigit(entries, spare, bytes, 1);
  moveByDigit(spare, entries, bytes, 2);
  for (let start: usize = 0, end: usize = 8; start < bytes; start = end, end += 8) {
    while (end < bytes && (load<u64>(entries + start) ^ load<u64>(entries + end)) <= NUMBER_MASK) end += 8;
    if (end - start > 8) sortEntries(entries + start, spare, end - start);
  }
}

function moveByDigit(from: usize, to: usize, bytes: usize, digit: i32): void {
  const places = counters;
  for (let counter = digit << DIGIT_BITS, place = 0; counter < (digit + 1) << DIGIT_BITS; counter++) {
    const size = places[counter];
    places[counter] = place;
    place += size;
  }
  for (let at = from, end = from + bytes; at < end; at += 8) {
    const entry = load<u64>(at);
    store<u64>(to + countEntry(places, entry, digit), entry);
  }
}

function insertEntries(entries: usize, bytes: usize): void {
  for (let at: usize = 8; at < bytes; at += 8) {
    const entry = load<u64>(entries + at),
      code = codeOf(entry);
    let to = entries + at;
    for (; to > entries && codeOf(load<u64>(to - 8)) > code; to -= 8) store<u64>(to, load<u64>(to - 8));
    store<u64>(to, entry);
  }
}
