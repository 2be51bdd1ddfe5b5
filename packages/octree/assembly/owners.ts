// A triangle's owner is the node whose expansion reveals it: the deepest that is above two of its corners, one of which
// is always the median. Triangles reach their owners by a counting sort: count, `reserveRows`, and then place.
import { Triangle, triangleBytes, TriangleRow } from '../../format/index.js';
import { address, allocate, element } from '../../geometry/index.js';

/** What that needs of an inner node. It is apart from the node, so that a tile's all fit the cache. */
@unmanaged
export class Owner extends TriangleRow {
  firstLeaf: i64;
  leafCount: u64;
  parent: Owner;
  padding: u32;
}

/** Stands above every root. Its triangles are the loose ones, whose nodes a merge will make. */
export const loose = changetype<Owner>(memory.data(i32(offsetof<Owner>()), 8));

let owners: usize = 0;
let ownerCount = 0;

/** `capacity` is the most inner nodes that the task makes. */
export function openOwners(capacity: i32): void {
  owners = (allocate(i32(offsetof<Owner>()) * capacity + 32) + 31) & ~31;
  ownerCount = loose.count = 0;
  loose.firstLeaf = i64.MIN_VALUE;
  loose.leafCount = u64.MAX_VALUE;
  loose.parent = loose;
}

export function addOwner(): Owner {
  const owner = element<Owner>(owners, ownerCount++);
  owner.count = 0;
  owner.parent = loose;
  return owner;
}

function misses(owner: Owner, next: i64, previous: i64): bool {
  const first = owner.firstLeaf,
    count = owner.leafCount;
  return min(u64(next - first), u64(previous - first)) >= count;
}

function stepUp(owner: Owner, next: i64, previous: i64): Owner {
  return changetype<Owner>(select(address(owner.parent), address(owner), misses(owner, next, previous)));
}

/** `start` is a node above the median, and no higher than the owner. The other two corners follow. */
export function findOwner(start: Owner, next: i64, previous: i64): Owner {
  // Nine owners in ten are within two steps, which cost less than a branch that is hard to foresee.
  let owner = stepUp(stepUp(start, next, previous), next, previous);
  while (misses(owner, next, previous)) owner = owner.parent;
  return owner;
}

function reserveRow(owner: Owner, start: usize): usize {
  owner.start = start + triangleBytes() * owner.count;
  return owner.start;
}

/** Once the owners' counts add up to `total`. Until its triangles are placed, a row's `start` is its end. */
export function reserveRows(total: i32): void {
  let end = (allocate(triangleBytes() * total + 32) + 31) & ~31;
  for (let index = 0; index < ownerCount; index++) end = reserveRow(element<Owner>(owners, index), end);
  reserveRow(loose, end);
}

/** Rows fill from their ends. */
export function placeTriangle(owner: Owner): Triangle {
  owner.start -= triangleBytes();
  return changetype<Triangle>(owner.start);
}
