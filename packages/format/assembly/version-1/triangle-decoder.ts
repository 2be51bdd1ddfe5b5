// Of a triangle's three leaf numbers, the median and a near one are under the node that reveals it.
// The far one can be anywhere: it is coded from the median, from the last far corner on its side,
// or, when another tile holds it, as the next entry of the page's link table.
import { address, allocate, Doubles, Ints } from '../../../geometry/index.js';
import { LINK_BYTES, MAX_PAGE_TRIANGLES, OWN_COLOUR, unzigzag } from '../../coding.js';
import { fail } from '../host.js';
import { childCount, page } from '../page-arrays.js';
import {
  KIND_FAR_AGAIN,
  KIND_FLIPPED,
  KIND_NEAR_ABOVE,
  KIND_STEP_SHIFT,
  LINKED,
  LONG_STEP,
  usualTriangles,
} from './streams.js';
import { valueReader, type ValueReader } from './value-reader.js';

/** No step from here reaches a leaf. */
const NO_FAR_CORNER: i64 = -(1 << 50);

const triangleCounts = valueReader('tc');
const kinds = valueReader('tk');
const longSteps = valueReader('ts');
const nearCorners = valueReader('tn');
const farCorners = valueReader('tf');
const farSteps = valueReader('ta');
const repeats = valueReader('tr');
const faceColours = valueReader('fc');

export const TRIANGLE_READERS: StaticArray<ValueReader> = [
  triangleCounts,
  kinds,
  longSteps,
  nearCorners,
  farCorners,
  farSteps,
  repeats,
  faceColours,
];

/** The last far corner above the median, and below it. */
const lastFar = allocate(16);

/** Returns how many the page has. */
export function countTriangles(): i32 {
  const firstChild = page.firstChild,
    firstTriangle = page.firstTriangle;
  let total = 0;
  firstTriangle[0] = 0;
  for (let node = 0; node < page.nodeCount; node++) {
    const isExpanded = firstChild[node] !== 0,
      count = select(unzigzag(triangleCounts.takeIf(isExpanded)) + usualTriangles(childCount(node)), 0, isExpanded);
    if (u32(count) > u32(MAX_PAGE_TRIANGLES - total)) fail('it has an impossible number of triangles');
    firstTriangle[node + 1] = total += count;
  }
  return total;
}

export function decodeTriangles(count: i32, links: usize, linksEnd: usize, vertices: u64): void {
  const firstTriangle = page.firstTriangle;
  page.corners = new Doubles(3 * count);
  store<i64>(lastFar, NO_FAR_CORNER);
  store<i64>(lastFar, NO_FAR_CORNER, 8);
  for (let node = 0, triangle = 0, out = address(page.corners); triangle < count; node++) {
    const last = firstTriangle[node + 1];
    if (triangle === last) continue;
    const first = i64(page.firstLeaf[node]),
      leaves = u64(page.leafCount[node]);
    for (let median = first; triangle < last; triangle++, out += 24) {
      const kind = kinds.take(),
        step = kind >>> KIND_STEP_SHIFT,
        again = (kind & KIND_FAR_AGAIN) !== 0;
      const nearAbove = (kind & KIND_NEAR_ABOVE) >> 1,
        toNear = i64(2 * nearAbove - 1),
        previous = lastFar + 8 * nearAbove;
      median += longSteps.takeWideIf(step >= LONG_STEP) + min(step, LONG_STEP);
      const near = median + toNear * (nearCorners.takeWide() + 1),
        gap = farCorners.takeWideIf(!again);
      let far = select(load<i64>(previous) + unzigzag(farSteps.takeIf(again)), median - toNear * gap, again);
      if ((gap | i64(again)) !== LINKED) {
        store<i64>(previous, far);
      } else {
        if (links === linksEnd) fail('it has too few links');
        far = load<i64>(links) & ((i64(1) << (8 * LINK_BYTES)) - 1);
        links += LINK_BYTES;
      }
      if (
        u64(median - first) >= leaves ||
        u64(near - first) >= leaves ||
        toNear * (median - far) <= 0 ||
        u64(far) >= vertices
      )
        fail('a triangle has a corner out of range');
      const nearIsLast = usize(nearAbove ^ (kind & KIND_FLIPPED)) << 3;
      store<f64>(out, f64(median));
      store<f64>(out + nearIsLast, f64(near), 8);
      store<f64>(out + 16 - nearIsLast, f64(far));
    }
  }
  if (links !== linksEnd) fail('it has links that it does not use');
}

export function decodeTriangleExtras(count: i32, faceColoured: bool): void {
  page.repeats = new Ints(count);
  page.faceColours = new Ints(count);
  memory.fill(address(page.repeats), 0, 4 * count);
  for (let triangle = 0; repeats.at < repeats.end;) {
    triangle += repeats.take();
    if (u32(triangle) >= u32(count)) fail('a repeated triangle is out of range');
    page.repeats[triangle] = i32(repeats.takeWide());
  }
  if (!faceColoured) return memory.fill(address(page.faceColours), 0, 4 * count);
  for (let triangle = 0, colour = 0; triangle < count; triangle++) {
    const value = faceColours.take();
    if (value > 0) colour = (value - 1) & (2 * OWN_COLOUR - 1);
    page.faceColours[triangle] = colour;
  }
}
