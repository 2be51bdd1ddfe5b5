// The node whose children are being coded, with what they all need of it worked out once.
import { heightAxisOf } from '../coding.js';
import { normalAcross, normalZ } from '../normal.js';
import { NodeWords } from './node-words.js';
import { settings } from './page-arrays.js';

@unmanaged
class Parent {
  /** Its whole-number normal. */
  normalX: i32;
  normalY: i32;
  normalZ: i32;
  heightAxis: i32;
  node: NodeWords;
  /** Its octants are 2 to this power wide. */
  octantBits: i32;
  /** As `signedCoding` gives them, for the normals and the heights of its leaves. */
  leafNormals: i32;
  leafHeights: i32;

  @inline normal(axis: i32): i32 {
    return load<i32>(changetype<usize>(this) + (axis << 2));
  }
}

export const parent = changetype<Parent>(memory.data(i32(offsetof<Parent>()), 16));

export function setParent(node: NodeWords): void {
  const z = normalZ(node.normal),
    x = normalAcross(node.normal, z),
    y = normalAcross(node.normal >> 8, z);
  parent.normalX = x;
  parent.normalY = y;
  parent.normalZ = z;
  parent.heightAxis = heightAxisOf(x, y, z);
  parent.node = node;
  parent.octantBits = settings.latticeDepth - 1 - node.level;
}
