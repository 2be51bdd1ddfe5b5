// The front is a cut's vertices: the nodes that are not expanded, though their parents are. This is a list of some of
// them in leaf order, with the splits above them, and finds the one that covers a triangle's corner.
import { address, allocate, Doubles, Ints, MAX_DEPTH } from '../../geometry/index.js';
import { Split } from './tree.js';

export const MOST_FRONT_NODES = 1 << 15;
const MOST_BUCKETS = 1 << 15;

export const frontLeaves = new Doubles(MOST_FRONT_NODES + 1);
export let frontCount = 0;
/** Each split has a listed node of its own, unless it lies on the way to the first or the last. */
const splits = new Ints(MOST_FRONT_NODES + 2 * (MAX_DEPTH + 2));
export let splitCount = 0;

/** The leaves are cut into equal buckets. This has, for each, how many nodes start in the buckets before it. */
const bucketStarts = allocate(2 * (MOST_BUCKETS + 2));
let bucketsPerLeaf: f64 = 0;

export function clearFront(): void {
  frontCount = splitCount = 0;
}

/** Returns the node's index. */
export function addToFront(firstLeaf: f64): i32 {
  assert(frontCount < MOST_FRONT_NODES);
  frontLeaves[frontCount] = firstLeaf;
  return frontCount++;
}

export function addSplit(split: Split): void {
  splits[splitCount++] = i32(address(split));
}

export function splitAt(index: i32): Split {
  return changetype<Split>(splits[index]);
}

/** Keeps the first `count` nodes, of which the last ends at `endLeaf`, and prepares for `frontIndexOf`. */
export function closeFront(count: i32, endLeaf: f64): void {
  frontCount = count;
  const buckets = min(MOST_BUCKETS, 2 * count);
  bucketsPerLeaf = buckets / (endLeaf - frontLeaves[0]);
  let bucket = 0;
  for (let index = 0; index < count; index++) {
    for (const last = bucketOf(frontLeaves[index]); bucket <= last; bucket++)
      store<u16>(bucketStarts + 2 * bucket, index);
  }
  for (; bucket <= buckets + 1; bucket++) store<u16>(bucketStarts + 2 * bucket, count);
}

function bucketOf(leaf: f64): i32 {
  return i32((leaf - frontLeaves[0]) * bucketsPerLeaf);
}

/** The leaf must be under one of the listed nodes. */
export function frontIndexOf(leaf: f64): i32 {
  const bucket = bucketStarts + 2 * bucketOf(leaf);
  let low = i32(load<u16>(bucket)) - 1,
    high = i32(load<u16>(bucket, 2)) - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1,
      isReached = frontLeaves[middle] <= leaf;
    low = select(middle, low, isReached);
    high = select(high, middle - 1, isReached);
  }
  assert(low >= 0 && low < frontCount);
  return low;
}
