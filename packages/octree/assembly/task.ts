// What the current task is about. The kernel is instantiated afresh for each.
import { settings } from '../../format/index.js';
import { commonLevel, MAX_DEPTH } from '../../geometry/index.js';
import { octcodeOf, packCorner } from './corner.js';

export { configure, settings } from '../../format/index.js';

/** The cells from `start` up to but excluding `end`, in octcode order. */
@unmanaged
export class Range {
  /** As corners. */
  start: u64;
  end: u64;
  startCode: u64;
  endCode: u64;
  hasEnd: bool;
  /** From this level down, a cell that holds `start` begins there. */
  alignedLevel: i32;
}

export const range = changetype<Range>(memory.data(i32(offsetof<Range>()), 8));

export function setTextured(isTextured: bool): void {
  settings.isTextured = isTextured;
}

export function startRange(x: i32, y: i32, z: i32): void {
  const bits = x | y | z;
  range.start = packCorner(x, y, z);
  range.startCode = octcodeOf(range.start);
  range.endCode = u64.MAX_VALUE;
  range.alignedLevel = bits === 0 ? 0 : commonLevel(bits & -bits) + 1;
}

export function endRange(x: i32, y: i32, z: i32): void {
  range.end = packCorner(x, y, z);
  range.endCode = octcodeOf(range.end);
  range.hasEnd = true;
}

/** Bits from the lattice down to the finest grid. */
export function fineBits(): i32 {
  return MAX_DEPTH - settings.latticeDepth;
}

/** Whether leaves are wider than the lattice, so that their vertices are placed within them. */
export function leavesAreCoarse(): bool {
  return settings.depth < settings.latticeDepth;
}
