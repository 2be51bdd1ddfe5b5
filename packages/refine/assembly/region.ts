// A region is a run of the expanded nodes. Gathering one finds the vertices that stand for its triangles' corners.
import { allocateZeroed, keepLoads } from '../../geometry/index.js';
import { CORNER_TOPS, CORNERS } from '../slots.js';
import { expandedCount } from './active-tree.js';
import { EXPANDED, expansionAt, FRONT, INACTIVE, nodeAt, stateOf, TRIANGLE_BYTES } from './pool.js';

@unmanaged
export class Region {
  /** The first leaf of the last node taken. */
  lastLeaf: f64;
  /** The expansions from `first` up to `end`. */
  first: i32;
  end: i32;
  triangles: i32;
  changed: bool;
}

export const region = changetype<Region>(allocateZeroed(offsetof<Region>()));

export function rewindRegions(): void {
  region.end = 0;
  region.lastLeaf = -1;
}

/** Starts a region, and returns its first leaf. */
export function startRegion(): f64 {
  region.first = region.end;
  region.triangles = 0;
  region.changed = false;
  return expansionAt(region.end).firstLeaf;
}

export function hasMoreNodes(): bool {
  return region.end < expandedCount();
}

export function regionChanged(): bool {
  return region.changed;
}

export function regionLastLeaf(): f64 {
  return region.lastLeaf;
}

/**
 * Takes nodes until one starts at `endLeaf`, or the region is full. Nodes that share a first leaf stay together.
 * Returns its triangles.
 */
export function gather(endLeaf: f64, full: i32): i32 {
  const start = region.end;
  let end = start,
    bytes: usize = TRIANGLE_BYTES * region.triangles,
    lastLeaf = region.lastLeaf,
    touched = 0;
  for (; end < expandedCount(); end++) {
    const expansion = expansionAt(end);
    if (expansion.firstLeaf >= endLeaf || (bytes >= usize(TRIANGLE_BYTES * full) && expansion.firstLeaf !== lastLeaf))
      break;
    lastLeaf = expansion.firstLeaf;
    bytes += expansion.trianglesEnd - expansion.triangles;
    // This loop's branches are predictable, so these misses overlap.
    touched ^=
      load<i32>(expansion.triangles) ^ load<i32>(expansion.triangles, 64) ^ load<i32>(expansion.trianglesEnd - 4);
  }
  keepLoads(touched);
  region.end = end;
  region.lastLeaf = lastLeaf;
  region.triangles = i32(bytes / TRIANGLE_BYTES);

  for (let index = start; index < end; index++) {
    for (
      let triangle = expansionAt(index).triangles, last = expansionAt(index).trianglesEnd;
      triangle < last;
      triangle += TRIANGLE_BYTES
    ) {
      if ((stateOf(load<i32>(triangle)) & stateOf(load<i32>(triangle, 4)) & stateOf(load<i32>(triangle, 8))) === FRONT)
        continue;
      for (let corner = 0; corner < 3; corner++)
        if (stateOf(load<i32>(triangle + 4 * corner)) !== FRONT) findProxy(triangle, corner);
      region.changed = true;
    }
  }
  return region.triangles;
}

/**
 * From the last proxy, or from the triangle's own node if it is new, to the node on the front that covers the corner.
 */
function findProxy(triangle: usize, corner: i32): void {
  const leaf =
    f64(load<u32>(triangle + 4 * (CORNERS + corner))) +
    4294967296.0 * f64(load<u8>(triangle + 4 * CORNER_TOPS + corner));
  let slot = load<i32>(triangle + 4 * corner);
  // The root's parent is slot 0, and the root covers every leaf whatever its count says.
  for (let node = nodeAt(slot); node.parent !== 0; node = nodeAt(slot)) {
    if (stateOf(slot) !== INACTIVE && leaf >= node.firstLeaf && leaf < node.firstLeaf + node.leafCount) break;
    slot = node.parent;
  }
  while (stateOf(slot) === EXPANDED) {
    slot = nodeAt(slot).endChild - 1;
    while (nodeAt(slot).firstLeaf > leaf) slot--;
  }
  store<i32>(triangle + 4 * corner, slot);
}
