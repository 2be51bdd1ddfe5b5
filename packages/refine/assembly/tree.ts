// The part of the octree that is resident. Each page has one block of memory:
//
//     | its child pages' records | split entries | split | children | triangles | split | …
//
// The splits are in depth-first order, so a walk of the tree reads memory forward.
import { MAGNITUDES } from '../../format/index.js';
import { address, allocateZeroed } from '../../geometry/index.js';

export const COLLAPSED: u8 = 0;
export const EXPANDED: u8 = 1;
/** Still drawn, while its vertices slide into the node's own. */
export const COLLAPSING: u8 = 2;

const COORDINATE_BITS = 21;
export const COORDINATE_MASK = (1 << COORDINATE_BITS) - 1;
/** y starts in the low word of a position, and z follows its last 10 bits in the high word. */
export const Y_SHIFT = COORDINATE_BITS;
export const Z_SHIFT = 2 * COORDINATE_BITS - 32;
/** In the low bits of a link. */
const WAITING: usize = 1;
export const STARTS_PAGE: usize = 2;
const LEAF_MASK: i64 = 0xff_ffff_ffff;

/** The first four words are what the screen metric reads, in one load. */
@unmanaged
export class TreeNode {
  /** x | y << 21 | z << 42 */
  position: u64;
  /** As the format has it. */
  normal: i32;
  errorCode: u8;
  radiusCode: u8;
  paintErrorCode: u8;
  level: u8;
  /** `paint`, in two parts. */
  paintLow: u16;
  paintTop: u8;
  /** Whether the last survey under it found a child that is in use, fresh, or ranked high enough to expand. */
  mayChangeBelow: bool;
  /**
   * 0 for a leaf. Otherwise a `Split`, plus `STARTS_PAGE` if that is not in its parent's page, or `WAITING` plus the
   * `PageRecord` of a page that is not resident.
   */
  link: usize;
  /** The low 32 bits of its first leaf's number, and the next 8. */
  firstLeafLow: u32;
  firstLeafTop: u8;
  // These three are about its split. They lie here so that a walk of the cut touches no collapsed split.
  /** `COLLAPSED` if it has none. */
  state: u8;
  /** From the last survey that reached it. */
  rank: u8;
  /** Whether it is, or leads to, a split that has arrived since the cut last moved here. */
  fresh: bool;

  @inline get firstLeaf(): i64 {
    return load<i64>(address(this), offsetof<TreeNode>('firstLeafLow')) & LEAF_MASK;
  }

  /** 24 bits: a colour, or the value of the field on show. */
  @inline get paint(): i32 {
    return load<i32>(address(this), offsetof<TreeNode>('paintLow')) & 0xffffff;
  }

  @inline get isPageRoot(): bool {
    return (this.link & (WAITING | STARTS_PAGE)) !== 0;
  }

  @inline get x(): i32 {
    return i32(this.position) & COORDINATE_MASK;
  }

  @inline get y(): i32 {
    return i32(this.position >> COORDINATE_BITS) & COORDINATE_MASK;
  }

  @inline get z(): i32 {
    return i32(this.position >> (2 * COORDINATE_BITS));
  }

  @inline get isLeaf(): bool {
    return this.link === 0;
  }

  @inline get isWaiting(): bool {
    return (this.link & WAITING) !== 0;
  }

  @inline get hasSplit(): bool {
    return this.link !== 0 && !this.isWaiting;
  }

  @inline get split(): Split {
    assert(this.hasSplit);
    return changetype<Split>(this.link & ~STARTS_PAGE);
  }

  /** Of shape and paint together, in squared lattice units. */
  @inline get squaredError(): f32 {
    const shape = MAGNITUDES[this.errorCode],
      paint = MAGNITUDES[this.paintErrorCode];
    return f32(shape * shape + paint * paint);
  }

  /** The sum of the squared errors of the waiting nodes under it, itself included. */
  @inline get waitingError(): f32 {
    if (this.isLeaf) return 0;
    return this.isWaiting ? this.squaredError : this.split.waitingError;
  }

  @inline place(x: i32, y: i32, z: i32): void {
    this.position = u64(x) | (u64(y) << COORDINATE_BITS) | (u64(z) << (2 * COORDINATE_BITS));
  }

  /** The page that has its split, resident or not. */
  @inline get page(): PageRecord {
    return this.isWaiting ? changetype<PageRecord>(this.link - WAITING) : this.split.page;
  }
}

/** What expanding a node adds to the cut. Its children and then its triangles follow it in memory. */
@unmanaged
export class Split {
  childCount: i32;
  triangleCount: i32;
  page: PageRecord;
  /** Its node's. */
  waitingError: f32;
  /** The update that last expanded it, or that started its collapse. */
  epoch: i32;
  /** The `TreeNode` that its children grew from, or 0 if they appeared in place. */
  morphFrom: usize;
}

/** Finds a triangle by its index in its page. */
@unmanaged
export class SplitEntry {
  firstTriangle: i32;
  split: Split;
}

@unmanaged
export class PageRecord {
  /** The parent page's record, or 0. */
  parent: usize;
  /** While it is resident: a `SplitEntry` for each of its splits, in the page's own order. */
  splitEntries: usize;
  splitCount: i32;
  /** The squared pixels of error that the view shows under its roots, and the largest one error, in pixels. */
  visibleError: f32;
  worstError: f32;
  /** Its splits that are not collapsed. */
  splitsInUse: i32;
  /** The highest rank of a node that needs it. */
  rank: u16;
  /** 1 if one of its splits is far from what the view needs. */
  urgent: u16;
}

export const NODE_BYTES = offsetof<TreeNode>();
/** A triangle is the low 32 bits of three leaf numbers. */
export const SHORT_TRIANGLE_BYTES: usize = 12;
/** A long one goes on with one more byte of each number, and then the face's own paint. */
export const CORNER_TOPS: usize = SHORT_TRIANGLE_BYTES;
export const FACE_PAINT: usize = CORNER_TOPS + 4;

export let hasLongTriangles = false;
export let triangleBytes = SHORT_TRIANGLE_BYTES;

/** Stands above the tree, as the root page's root does. Its one child is the tree's root. */
export const top = changetype<TreeNode>(allocateZeroed(i32(NODE_BYTES)));
export let leafCount: i64 = 0;

/** Returns the record of the root page. */
export function openTree(leaves: f64, hasFacePaint: bool): usize {
  leafCount = i64(leaves);
  hasLongTriangles = hasFacePaint || leaves > 4294967296.0;
  triangleBytes = hasLongTriangles ? FACE_PAINT + 4 : SHORT_TRIANGLE_BYTES;
  top.link = waitingFor(allocateZeroed(i32(offsetof<PageRecord>())));
  return top.link - WAITING;
}

export function waitingFor(record: usize): usize {
  return record + WAITING;
}

export function treeRoot(): TreeNode {
  return childOf(top.split, 0);
}

export function childOf(split: Split, index: i32): TreeNode {
  return changetype<TreeNode>(address(split) + offsetof<Split>() + NODE_BYTES * index);
}

/** The leaf after a child's last, given that of its parent. */
export function endLeafOf(split: Split, index: i32, parentEnd: i64): i64 {
  return index + 1 < split.childCount ? childOf(split, index + 1).firstLeaf : parentEnd;
}

export function trianglesOf(split: Split): usize {
  return address(childOf(split, split.childCount));
}

export function trianglesEndOf(split: Split): usize {
  return trianglesOf(split) + triangleBytes * split.triangleCount;
}

/** Corner 0 is the median, which lies under the triangle's own node. */
export function cornerLeaf(triangle: usize, corner: i32): i64 {
  const low = i64(load<u32>(triangle + 4 * corner));
  return hasLongTriangles ? low | (i64(load<u8>(triangle + CORNER_TOPS + corner)) << 32) : low;
}
