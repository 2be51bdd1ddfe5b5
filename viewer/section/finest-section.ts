// Runs in the worker.
import { NODE_WORDS, nodeRadius } from '../../packages/format/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { walkCut, type CutVisitor, type Model } from '../../packages/refine/index.js';
import { sliceTriangles } from './contours.js';
import type { Plane } from './plane.js';

/** In lattice units. With `within`, only the segments near a point are sure to be found. */
export interface SectionRequest {
  plane: Plane;
  within?: { centre: Vector; radius: number };
}

/** A whole section needs hundreds of small pages, and one walk would wait for the host at nearly each. */
const WALKS = 12;

/** Shares the leaves out among `count` walks, which read no page twice. */
async function walkInParallel(model: Model, visitor: CutVisitor, count: number): Promise<void> {
  const reads = new Map<number, Promise<Uint8Array>>();
  const read = (offset: number, length: number): Promise<Uint8Array> => {
    const bytes = reads.get(offset) ?? model.source.read(offset, length);
    reads.set(offset, bytes);
    return bytes;
  };
  const leafAt = (walk: number): number => Math.floor((walk * model.header.vertices) / count);
  await Promise.all(
    Array.from({ length: count }, (_, walk) =>
      walkCut({ ...model, source: { read } }, visitor, { from: leafAt(walk), to: leafAt(walk + 1), readsAhead: true }),
    ),
  );
}

/**
 * The segments in which the finest data crosses a plane. A node's sphere holds every triangle with a corner under it,
 * so expanding just the nodes whose spheres touch the plane takes each such triangle's corners down to their leaves.
 */
export async function finestSection(
  model: Model,
  { plane, within }: SectionRequest,
): Promise<Float64Array<ArrayBuffer>> {
  const { point, normal } = plane;
  const points: number[] = [];
  const vertexOfLeaf = new Map<number, number>();
  const leaves: number[] = [];
  const visitor: CutVisitor = {
    expands({ nodes }, node) {
      const at = NODE_WORDS * node;
      const x = nodes[at],
        y = nodes[at + 1],
        z = nodes[at + 2],
        radius = nodeRadius(nodes, at);
      if (Math.abs(normal[0] * (x - point[0]) + normal[1] * (y - point[1]) + normal[2] * (z - point[2])) > radius)
        return false;
      return (
        !within ||
        Math.hypot(x - within.centre[0], y - within.centre[1], z - within.centre[2]) <= radius + within.radius
      );
    },
    vertex({ nodes, firstLeaf, leafCount }, node) {
      if (leafCount[node] > 1) return;
      vertexOfLeaf.set(firstLeaf[node], points.length / 3);
      points.push(nodes[NODE_WORDS * node], nodes[NODE_WORDS * node + 1], nodes[NODE_WORDS * node + 2]);
    },
    triangles(page, first, end) {
      for (let at = 3 * first; at < 3 * end; at++) leaves.push(page.corners[at]);
    },
  };
  await walkInParallel(model, visitor, within ? 1 : WALKS);
  const corners: number[] = [];
  for (let at = 0; at < leaves.length; at += 3) {
    const a = vertexOfLeaf.get(leaves[at]),
      b = vertexOfLeaf.get(leaves[at + 1]),
      c = vertexOfLeaf.get(leaves[at + 2]);
    if (a !== undefined && b !== undefined && c !== undefined) corners.push(a, b, c);
  }
  const segments: number[] = [];
  sliceTriangles(points, corners, plane, segments);
  return Float64Array.from(segments);
}
