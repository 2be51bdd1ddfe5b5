// The front is a cut's vertices: the nodes that are not expanded, though their parents are. This is a list of some of
// them in leaf order, with the splits above them, and finds the one that covers a triangle's corner.
import { address, allocate, Ints, MAX_DEPTH } from '../../geometry/index.js';
import { childOf, Split } from './tree.js';

export const MOST_FRONT_NODES = 1 << 15;
const MOST_BUCKETS = 1 << 16;

/** A search compares this many nodes at once. */
const AT_ONCE = 4;

/** Each node's first leaf, in 64 bits. */
const leaves = allocate(8 * (MOST_FRONT_NODES + AT_ONCE));
export let frontCount = 0;
/** Each split has a listed node of its own, unless it lies on the way to the first or the last. */
export const MOST_FRONT_SPLITS = MOST_FRONT_NODES + 2 * (MAX_DEPTH + 2);
const splits = new Ints(MOST_FRONT_SPLITS);
export let splitCount = 0;

/** The leaves are cut into equal buckets. This has, for each, how many nodes start in the buckets before it. */
const bucketStarts = allocate(2 * (MOST_BUCKETS + 2));
let firstLeaf: i64 = 0;
/** A bucket has 2 to this power of leaves. */
let bucketBits: i64 = 0;

export function clearFront(): void {
  frontCount = splitCount = 0;
}

/** Returns the node's index. */
export function addToFront(leaf: i64): i32 {
  assert(frontCount < MOST_FRONT_NODES);
  store<i64>(leaves + 8 * frontCount, leaf);
  return frontCount++;
}

export function frontLeaf(index: i32): i64 {
  return load<i64>(leaves + 8 * index);
}

export function addSplit(split: Split): void {
  splits[splitCount++] = i32(address(split));
}

export function splitAt(index: i32): Split {
  return changetype<Split>(splits[index]);
}

/** Keeps the first `count` nodes, of which the last ends at `endLeaf`, and prepares for `frontIndexOf`. */
export function closeFront(count: i32, endLeaf: i64): void {
  frontCount = count;
  while (childOf(splitAt(splitCount - 1), 0).firstLeaf >= endLeaf) splitCount--;
  firstLeaf = frontLeaf(0);
  for (let spare = 0; spare < AT_ONCE; spare++) store<i64>(leaves + 8 * (count + spare), endLeaf);
  for (bucketBits = 0; (endLeaf - firstLeaf) >> bucketBits >= min(MOST_BUCKETS, 2 * count);) bucketBits++;
  const last = bucketOf(endLeaf) + 1;
  // Without a branch that depends on the leaves: each node marks the next bucket, and the marks are carried forward.
  memory.fill(bucketStarts, 0, 2 * (last + 1));
  for (let index = 0; index < count; index++) store<u16>(bucketStarts + 2 * bucketOf(frontLeaf(index)), index + 1, 2);
  for (let at = bucketStarts, before = 0; at <= bucketStarts + 2 * last; at += 2)
    store<u16>(at, (before = max(before, i32(load<u16>(at)))));
}

function bucketOf(leaf: i64): i32 {
  return i32((leaf - firstLeaf) >> bucketBits);
}

/** The leaf must be under one of the listed nodes. */
export function frontIndexOf(leaf: i64): i32 {
  const bucket = bucketStarts + 2 * bucketOf(leaf);
  // The nodes before `low` start at or before the leaf, and those from `high` on after it.
  let low = i32(load<u16>(bucket));
  for (let high = i32(load<u16>(bucket, 2)); high - low > AT_ONCE;) {
    const middle = (low + high) >> 1,
      isReached = frontLeaf(middle) <= leaf;
    low = select(middle + 1, low, isReached);
    high = select(high, middle, isReached);
  }
  const wanted = i64x2.splat(leaf),
    at = leaves + 8 * low;
  const later = i32x4.shuffle(i64x2.sub(wanted, v128.load(at)), i64x2.sub(wanted, v128.load(at, 16)), 1, 3, 5, 7);
  const index = low + AT_ONCE - 1 - popcnt(i32x4.bitmask(later));
  assert(index >= 0 && index < frontCount);
  return index;
}
