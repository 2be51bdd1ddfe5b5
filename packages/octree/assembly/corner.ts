// A corner is a cell of the finest grid in 64 bits, as the tiled store holds it: see packages/mesh/assembly/corner.ts.
import { octcodeHigh, octcodeLow } from '../../geometry/index.js';
import { cornerX, cornerY, cornerZ } from '../../mesh/index.js';

export { cellMask, cornerX, cornerY, cornerZ, packCorner, ROWS_AT } from '../../mesh/index.js';

/** The bits in which any coordinate differs. */
export function differingBits(a: u64, b: u64): i32 {
  return cornerX(a ^ b) | cornerY(a ^ b) | cornerZ(a ^ b);
}

export function octcodeOf(corner: u64): u64 {
  const x = cornerX(corner),
    y = cornerY(corner),
    z = cornerZ(corner);
  return (u64(octcodeHigh(x, y, z)) << 32) | u64(u32(octcodeLow(x, y, z)));
}

/** High word first, as the sort wants its keys. */
export function storeOctcode(at: usize, corner: u64): void {
  store<u64>(at, rotl<u64>(octcodeOf(corner), 32));
}
