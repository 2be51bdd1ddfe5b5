// Where each subtree of the pull parts from the next: the level of the deepest cell that holds both. These levels alone
// decide the tree's shape.
//
// Two fifths of an octree's inner nodes lie under others that have only a few leaves. They would cost as much time and
// space as any, and a view gains nothing by stopping at them. So a small subtree becomes a bucket: all its leaves
// part at the level of its root.
import { BUCKET_LEAVES } from '../../format/index.js';
import { allocate, commonLevel } from '../../geometry/index.js';
import { differingBits } from './corner.js';
import { range } from './task.js';

/** In place of a level, if no node of this task is above both subtrees. */
export const APART = -1;

/** A byte for each subtree, with `APART` before the first and after the last. */
let levels: usize = 0;

export function openPartings(capacity: i32): void {
  levels = allocate(capacity + 2 * BUCKET_LEAVES) + 1;
  store<i8>(levels - 1, APART);
}

export function partingAfter(index: i32): i32 {
  return load<i8>(levels + index);
}

/** For the subtree at `index` and the next, given a corner in each. They are apart if their cell leaves the range. */
export function setParting(index: i32, corner: u64, following: u64): void {
  const level = commonLevel(differingBits(corner, following));
  const holdsStart = i32(level < range.alignedLevel) & i32(level <= commonLevel(differingBits(corner, range.start))),
    holdsEnd = i32(range.hasEnd) & i32(level <= commonLevel(differingBits(corner, range.end)));
  store<i8>(levels + index, select(APART, level, holdsStart | holdsEnd));
}

/** `index` is the last subtree's. */
export function endPartings(index: i32): void {
  store<i64>(levels + index, APART);
}

/**
 * Makes a bucket of the most leaves from `first` on that are a whole subtree, and returns how many they are. `most` is
 * how many subtrees from there are leaves, up to `BUCKET_LEAVES`. The partings after them all must be set.
 */
export function formBucket(first: i32, most: i32): i32 {
  const before = partingAfter(first - 1);
  let size = 1,
    level = APART,
    lowest = i32.MAX_VALUE;
  for (let last = 1; last < BUCKET_LEAVES; last++) {
    lowest = min(lowest, partingAfter(first + last - 1));
    const isSubtree = i32(lowest > max(before, partingAfter(first + last))) & i32(last < most);
    size = select(last + 1, size, isSubtree);
    level = select(lowest, level, isSubtree);
  }
  // A root that could grow into a larger bucket is left as leaves for a merge, so that tiling never changes the tree.
  if (before === APART && partingAfter(first + size - 1) === APART && size < BUCKET_LEAVES && !isWholeGrid())
    level = APART;
  const within = ~(u64.MAX_VALUE << (8 * (size - 1))),
    repeated = u64(level & 255) * (u64.MAX_VALUE / 255);
  store<u64>(levels + first, (load<u64>(levels + first) & ~within) | (repeated & within));
  return size;
}

function isWholeGrid(): bool {
  return range.start === 0 && !range.hasEnd;
}
