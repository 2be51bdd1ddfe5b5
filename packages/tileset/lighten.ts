import { MeshoptSimplifier } from 'meshoptimizer/simplifier';
import type { Arena } from '../disk/index.js';
import type { Box } from '../geometry/index.js';
import { boundsOf, COLOUR_AT, VERTEX_SIZE, withoutUnused, type TileMesh } from './tile-mesh.js';

/** A channel's whole range matters as much as this share of the tile's size. */
const COLOUR_WEIGHT = 0.01;

export interface LightenOptions {
  /** Besides one for each vertex on the region's sides, which stay. */
  triangles: number;
  box: Box;
  keepsColours: boolean;
}

/** Simplifies a tile's mesh by edge collapse, to some of its own vertices. */
export async function lighten(
  mesh: TileMesh,
  { triangles, box, keepsColours }: LightenOptions,
  arena: Arena,
): Promise<TileMesh> {
  const { vertices, corners } = mesh;
  const count = vertices.length / VERTEX_SIZE;
  const { min: origin } = boundsOf(vertices, VERTEX_SIZE);
  const [positions, colours] = [arena.float32(3 * count), arena.float32(3 * count)];
  const locked = arena.uint8(count).fill(0);
  for (let vertex = 0, at = 0; vertex < count; vertex++, at += VERTEX_SIZE) {
    for (let axis = 0; axis < 3; axis++) {
      positions[3 * vertex + axis] = vertices[at + axis] - origin[axis];
      colours[3 * vertex + axis] = vertices[at + COLOUR_AT + axis] / 255;
      if (vertices[at + axis] === box.min[axis] || vertices[at + axis] === box.max[axis]) locked[vertex] = 1;
    }
  }
  const target = 3 * locked.reduce((sum, lock) => sum + lock, triangles);
  if (corners.length <= target) return mesh;
  await MeshoptSimplifier.ready;
  const weights = keepsColours ? [COLOUR_WEIGHT, COLOUR_WEIGHT, COLOUR_WEIGHT] : [];
  let [kept] = MeshoptSimplifier.simplifyWithAttributes(corners, positions, 3, colours, 3, weights, locked, target, 1);
  // Edge collapse stalls on a tangle such as foliage, which clustering does not mind.
  if (kept.length > 2 * target) [kept] = MeshoptSimplifier.simplifySloppy(kept, positions, 3, locked, 2 * target, 1);
  return withoutUnused({ vertices, corners: kept }, arena);
}
