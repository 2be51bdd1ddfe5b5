import { NODE_WORDS, nodeRadius } from '../format/index.js';
import type { Model } from './model.js';
import { rayInLattice, rayTriangle, type Ray } from './ray.js';
import { walkCut } from './walk-cut.js';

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
  const points: number[] = [],
    corners: number[] = [];
  const pointOfLeaf = new Map<number, number>();
  /** By field: the values of the points, or of the triangles for a field that faces have. */
  const columns = fields.map((): number[] => []);
  await walkCut(
    model,
    {
      // A node's sphere holds every triangle with a corner under it, so this takes all three corners of any triangle
      // that the ray hits down to their leaves.
      expands: ({ nodes }, node) => passesWithin(ray, nodes, NODE_WORDS * node),
      vertex(page, node) {
        if (page.leafCount[node] > 1) return;
        pointOfLeaf.set(page.firstLeaf[node], points.length);
        points.push(...page.nodes.subarray(NODE_WORDS * node, NODE_WORDS * node + 3));
        fields.forEach(({ per }, field) => per !== 'face' && columns[field].push(page.fields[field].values[node]));
      },
      triangles(page, first, end) {
        for (let triangle = first; triangle < end; triangle++) {
          corners.push(page.corners[3 * triangle], page.corners[3 * triangle + 1], page.corners[3 * triangle + 2]);
          fields.forEach(
            ({ per }, field) => per === 'face' && columns[field].push(page.fields[field].faceValues[triangle]),
          );
        }
      },
    },
    { signal, readsAhead: true },
  );

  let nearest = { t: Infinity, triangle: 0, starts: [0, 0, 0] };
  for (let at = 0; at < corners.length; at += 3) {
    const a = pointOfLeaf.get(corners[at]),
      b = pointOfLeaf.get(corners[at + 1]),
      c = pointOfLeaf.get(corners[at + 2]);
    if (a === undefined || b === undefined || c === undefined) continue;
    const t = rayTriangle(ray, points, a, b, c);
    if (t < nearest.t) nearest = { t, triangle: at / 3, starts: [a, b, c] };
  }
  const { t, triangle, starts } = nearest;
  if (t === Infinity) return { t, values: [] };
  const weights = cornerWeights(
    ray,
    starts.map((start) => points.slice(start, start + 3)),
  );
  const values = fields.map(({ per, merge }, field) => {
    if (per === 'face') return columns[field][triangle];
    const own = starts.map((start) => columns[field][start / 3]);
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
