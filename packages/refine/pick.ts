import { NODE_WORDS, nodeRadius } from '../format/index.js';
import type { Model } from './model.js';
import { rayInLattice, rayTriangle, type Ray } from './ray.js';
import { walkCut } from './walk-cut.js';

/**
 * The `t` at which a ray in model coordinates first meets the finest data, or Infinity.
 * A node's sphere holds every triangle with a corner under it, so expanding just the nodes that the
 * ray passes through takes all three corners of any triangle that it hits down to their leaves.
 */
export async function pickFinest(model: Model, modelRay: Ray, signal?: AbortSignal): Promise<number> {
  const ray = rayInLattice(modelRay, model.header);
  const points: number[] = [];
  const pointOfLeaf = new Map<number, number>();
  const corners: number[] = [];
  await walkCut(
    model,
    {
      expands: ({ nodes }, node) => passesWithin(ray, nodes, NODE_WORDS * node),
      vertex({ nodes, firstLeaf, leafCount }, node) {
        if (leafCount[node] > 1) return;
        pointOfLeaf.set(firstLeaf[node], points.length);
        points.push(nodes[NODE_WORDS * node], nodes[NODE_WORDS * node + 1], nodes[NODE_WORDS * node + 2]);
      },
      triangles(page, first, end) {
        for (let at = 3 * first; at < 3 * end; at++) corners.push(page.corners[at]);
      },
    },
    { signal },
  );

  let nearest = Infinity;
  for (let at = 0; at < corners.length; at += 3) {
    const a = pointOfLeaf.get(corners[at]),
      b = pointOfLeaf.get(corners[at + 1]),
      c = pointOfLeaf.get(corners[at + 2]);
    if (a !== undefined && b !== undefined && c !== undefined)
      nearest = Math.min(nearest, rayTriangle(ray, points, a, b, c));
  }
  return nearest;
}

function passesWithin({ origin, direction, near, far }: Ray, nodes: Int32Array, at: number): boolean {
  const x = nodes[at] - origin[0],
    y = nodes[at + 1] - origin[1],
    z = nodes[at + 2] - origin[2];
  const dx = direction[0],
    dy = direction[1],
    dz = direction[2];
  const t = Math.min(far, Math.max(near, (x * dx + y * dy + z * dz) / (dx * dx + dy * dy + dz * dz)));
  return (x - t * dx) ** 2 + (y - t * dy) ** 2 + (z - t * dz) ** 2 <= nodeRadius(nodes, at) ** 2;
}
