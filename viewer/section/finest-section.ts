// Runs in the worker.
import { nodeRadius } from '../../packages/format/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { readFinestPart, type Model } from '../../packages/refine/index.js';
import { sliceTriangles } from './contours.js';
import type { Plane } from './plane.js';

/** In lattice units. With `within`, only the segments near a point are sure to be found. */
export interface SectionRequest {
  plane: Plane;
  within?: { centre: Vector; radius: number };
}

/** A whole section needs hundreds of small pages, and one walk would wait for the host at nearly each. */
const WALKS = 12;

/** The segments in which the finest data crosses a plane. */
export async function finestSection(
  model: Model,
  { plane, within }: SectionRequest,
): Promise<Float64Array<ArrayBuffer>> {
  const { point, normal } = plane;
  function touches(nodes: Int32Array, at: number): boolean {
    const x = nodes[at],
      y = nodes[at + 1],
      z = nodes[at + 2],
      radius = nodeRadius(nodes, at);
    if (Math.abs(normal[0] * (x - point[0]) + normal[1] * (y - point[1]) + normal[2] * (z - point[2])) > radius)
      return false;
    return (
      !within || Math.hypot(x - within.centre[0], y - within.centre[1], z - within.centre[2]) <= radius + within.radius
    );
  }
  const { points, corners } = await readFinestPart(model, { touches, walks: within ? 1 : WALKS });
  const segments: number[] = [];
  sliceTriangles(points, corners, plane, segments);
  return Float64Array.from(segments);
}
