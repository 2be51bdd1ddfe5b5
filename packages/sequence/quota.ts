// Shares a triangle count out along a stream, so that a detailed stretch keeps more than a flat one.
import type { Arena } from '../disk/index.js';
import {
  attributeScaleFor,
  costOf,
  NEVER,
  priceEdges,
  scalesPer,
  surfaceArea,
  withRows,
  type MeshAttributes,
} from '../geometry/index.js';
import { LAST_USE } from '../mesh-io/index.js';
import type { StreamBlock, StreamSource } from './stream-block.js';

/** First costs can mislead, as on a finely divided cylinder, so no stretch gets less than this of an even share. */
const LEAST_SHARE = 0.25;
const HALVINGS = 60;

/** How many of the triangles read so far may stay. `read` never goes back. */
export type Quota = (read: number) => number;

interface QuotaPlan {
  attributes: MeshAttributes;
  /** The share of all triangles to keep, below 1. */
  ratio: number;
}

interface Stretch {
  triangles: number;
  /** In proportion to the triangles that it needs for a given cost. */
  detail: number;
}

/** Reads the whole stream, and prices its edges. */
export function planQuota(blocks: StreamSource, plan: QuotaPlan, arena: Arena): Quota {
  const stretches: Stretch[] = [];
  for (let block = blocks.read(); block; block = blocks.read())
    stretches.push({ triangles: block.triangles, detail: detailOf(block, plan, arena) });
  const shares = shareOut(stretches, plan.ratio);
  let next = 0,
    read = 0,
    allowed = 0;
  return (now) => {
    for (; next + 1 < stretches.length && read + stretches[next].triangles < now; next++) {
      read += stretches[next].triangles;
      allowed += shares[next];
    }
    return allowed + (shares[next] * (now - read)) / stretches[next].triangles;
  };
}

/** On a smooth surface cost ∝ count⁻³, so a stretch needs triangles in proportion to Σ ∛cost over its edges. */
function detailOf(block: StreamBlock, plan: QuotaPlan, arena: Arena): number {
  const { vertices, triangles, positions, indices, firstIndex, flags } = block;
  const mark = arena.mark();
  const corners = arena.uint32(3 * triangles),
    locked = arena.uint8(vertices).fill(1);
  corners.set(block.corners.subarray(0, corners.length));
  for (let corner = 0; corner < corners.length; corner++) {
    if (flags[(corner / 3) | 0] & (LAST_USE << (corner % 3)) && indices[corners[corner]] >= firstIndex)
      locked[corners[corner]] = 0;
  }
  const mesh = {
    vertices,
    triangles,
    positions,
    corners,
    locked,
    vertexAttributes: withRows(scalesPer(plan.attributes, 'vertex'), block.vertexRows),
    faceAttributes: withRows(scalesPer(plan.attributes, 'face'), block.faceRows),
  };
  const histogram = priceEdges(
    mesh,
    { attributeScale: attributeScaleFor(surfaceArea(mesh), plan.ratio * triangles) },
    arena,
  );
  let edges = 0,
    sum = 0;
  for (let level = 0; level < NEVER; level++) {
    if (histogram[level] === 0) continue;
    edges += histogram[level];
    sum += histogram[level] * Math.cbrt(costOf(level));
  }
  arena.release(mark);
  // A block too thin to have an edge of its own gets an even share.
  return edges === 0 ? Infinity : (sum / edges) * triangles;
}

/** Shares in proportion to detail, within each stretch's bounds. What detail has no use for is spread evenly. */
function shareOut(stretches: Stretch[], ratio: number): number[] {
  const total = (values: number[]): number => values.reduce((sum, value) => sum + value, 0);
  const all = total(stretches.map(({ triangles }) => triangles));
  const sharesAt = (exponent: number): number[] =>
    stretches.map(({ triangles, detail }) =>
      detail === Infinity
        ? ratio * triangles
        : Math.min(triangles, Math.max(LEAST_SHARE * ratio * triangles, detail * 2 ** exponent)),
    );
  let [low, high] = [-1000, 1000];
  for (let step = 0; step < HALVINGS; step++) {
    const middle = (low + high) / 2;
    if (total(sharesAt(middle)) > ratio * all) high = middle;
    else low = middle;
  }
  const shares = sharesAt(low);
  const spare = (ratio * all - total(shares)) / (all - total(shares));
  return shares.map((share, i) => share + spare * (stretches[i].triangles - share));
}
