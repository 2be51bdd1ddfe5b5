// The mirror of `triangle-decoder.ts`.
import { allocate } from '../../geometry/index.js';
import {
  KIND_FAR_AGAIN,
  KIND_FLIPPED,
  KIND_NEAR_ABOVE,
  KIND_STEP_SHIFT,
  LINKED,
  LONG_STEP,
  usualTriangles,
  zigzag,
} from '../coding.js';
import { BEYOND_TILE, EXPANDED, type Node, type Settings } from './tree.js';
import { valueWriter, type ValueWriter } from './value-writer.js';

const LONGEST_FAR_STEP: i64 = 1 << 28;

const triangleCounts = valueWriter('tc', 4);
const kinds = valueWriter('tk', 6);
const longSteps = valueWriter('ts', 2);
const nearCorners = valueWriter('tn', 4);
const farCorners = valueWriter('tf', 4);
const farSteps = valueWriter('ta', 4);
const repeats = valueWriter('tr', 2);
const faceColours = valueWriter('fc', 2);

export const TRIANGLE_STREAMS: StaticArray<ValueWriter> = [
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

/** `wide` says whether differences of leaf numbers may take two values. */
export function resetTriangleStreams(nodes: i32, triangles: i32, wide: bool): void {
  const values = wide ? 2 * triangles : triangles;
  triangleCounts.reset(nodes);
  kinds.reset(triangles);
  longSteps.reset(values);
  nearCorners.reset(values);
  farCorners.reset(values);
  farSteps.reset(triangles);
  repeats.reset(3 * triangles);
  faceColours.reset(triangles);
}

/** Writes at `links` the corners that are in other tiles, as they stand in the triangles, and returns their end. */
export function encodeTriangles(nodes: usize, count: i32, settings: Settings, links: usize): usize {
  const faceColoured = settings.faceColoured;
  let linksEnd = links,
    index = 0,
    lastRepeated = 0,
    lastColour = 0;
  store<i64>(lastFar, -BEYOND_TILE);
  store<i64>(lastFar + 8, -BEYOND_TILE);
  for (let i = 0; i < count; i++) {
    const node = load<Node>(nodes + 4 * i);
    if (node.unpaged !== EXPANDED) continue;
    const end = node.firstLeaf + node.leafCount,
      firstIndex = index;
    let previous = node.firstLeaf;
    for (let triangle = node.triangles; triangle; triangle = triangle.next, index++) {
      const median = triangle.median,
        nearAbove = triangle.high < end;
      assert(triangle.low < median && median < triangle.high && median >= previous && median < end);
      const far = select(triangle.low, triangle.high, nearAbove);
      nearCorners.pushWideIf(true, select(triangle.high - median, median - triangle.low, nearAbove) - 1);
      let again = false;
      if (u64(far) >= u64(BEYOND_TILE)) {
        farCorners.push(LINKED);
        store<i64>(linksEnd, far);
        linksEnd += 8;
      } else {
        const last = lastFar + (usize(nearAbove) << 3);
        const gap = abs(far - median),
          farStep = far - load<i64>(last);
        store<i64>(last, far);
        again = 2 * abs(farStep) < min(gap, LONGEST_FAR_STEP);
        farSteps.pushIf(again, zigzag(i32(farStep)));
        farCorners.pushWideIf(!again, gap);
      }
      const step = median - previous;
      previous = median;
      const flags = triangle.flipped * KIND_FLIPPED + i32(nearAbove) * KIND_NEAR_ABOVE + i32(again) * KIND_FAR_AGAIN;
      kinds.push(flags + (i32(min<i64>(step, LONG_STEP)) << KIND_STEP_SHIFT));
      longSteps.pushWideIf(step >= LONG_STEP, step - LONG_STEP);

      if (triangle.repeats > 0) {
        repeats.push(index - lastRepeated);
        repeats.pushWideIf(true, triangle.repeats);
        lastRepeated = index;
      }
      if (faceColoured) {
        faceColours.push(triangle.colour === lastColour ? 0 : triangle.colour + 1);
        lastColour = triangle.colour;
      }
    }
    triangleCounts.push(zigzag(index - firstIndex - usualTriangles(popcnt(node.octants))));
  }
  return linksEnd;
}
