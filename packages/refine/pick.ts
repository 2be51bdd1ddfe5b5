import { nodeRadius } from '../format/index.js';
import { readFinestPart } from './finest-part.js';
import type { Model } from './model.js';
import { rayInLattice, rayTriangle, type Ray } from './ray.js';

/** Where a ray first meets the finest data. */
export interface Hit {
  /** Infinity for a miss. */
  t: number;
  /** By field, as in `header.fields`, or none for a miss. NaN means no value. */
  values: number[];
}

/**
 * The `t` at which a ray in model coordinates first meets the finest data, or Infinity. It reads only the pages along
 * the ray, whatever is on screen.
 *
 * @example
 * const t = await pickFinest(model, { origin: eye, direction, near: 0, far: Infinity });
 */
export async function pickFinest(model: Model, ray: Ray, signal?: AbortSignal): Promise<number> {
  return (await readFinest(model, ray, signal)).t;
}

/**
 * As `pickFinest`, with the value of each field at the hit. A label is that of the nearest corner.
 *
 * @example
 * const { t, values: [deviation] } = await readFinest(model, { origin: eye, direction, near: 0, far: Infinity });
 */
export async function readFinest(model: Model, modelRay: Ray, signal?: AbortSignal): Promise<Hit> {
  const ray = rayInLattice(modelRay, model.header),
    { fields } = model.header;
  const touches = (nodes: Int32Array, at: number): boolean => passesWithin(ray, nodes, at);
  const { points, corners, columns } = await readFinestPart(model, { touches, withFields: true, signal });
  let [t, triangle] = [Infinity, 0];
  for (let at = 0; at < corners.length; at += 3) {
    const own = rayTriangle(ray, points, 3 * corners[at], 3 * corners[at + 1], 3 * corners[at + 2]);
    if (own < t) [t, triangle] = [own, at / 3];
  }
  if (t === Infinity) return { t, values: [] };
  const vertices = corners.slice(3 * triangle, 3 * triangle + 3);
  const weights = cornerWeights(
    ray,
    vertices.map((vertex) => points.slice(3 * vertex, 3 * vertex + 3)),
  );
  const values = fields.map(({ per, merge }, field) => {
    if (per === 'face') return columns[field][triangle];
    const own = vertices.map((vertex) => columns[field][vertex]);
    return merge === 'majority' ? own[weights.indexOf(Math.max(...weights))] : blend(own, weights);
  });
  return { t, values };
}

/** Where the ray meets a triangle, corner a weighs |d · (b × c)|, for corners taken from the ray's origin. */
function cornerWeights({ origin, direction }: Ray, corners: number[][]): number[] {
  const from = corners.map((corner) => corner.map((value, axis) => value - origin[axis]));
  return from.map((_, corner) => {
    const [b, c] = [from[(corner + 1) % 3], from[(corner + 2) % 3]];
    return Math.abs(
      direction[0] * (b[1] * c[2] - b[2] * c[1]) +
        direction[1] * (b[2] * c[0] - b[0] * c[2]) +
        direction[2] * (b[0] * c[1] - b[1] * c[0]),
    );
  });
}

/** The mean of the corners that have a value, where those have most of the weight. */
function blend(values: number[], weights: number[]): number {
  let sum = 0,
    valued = 0,
    all = 0;
  values.forEach((value, corner) => {
    all += weights[corner];
    if (Number.isNaN(value)) return;
    sum += weights[corner] * value;
    valued += weights[corner];
  });
  return valued >= all / 2 ? sum / valued : NaN;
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
