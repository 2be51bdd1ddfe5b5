// How far two surfaces are from each other. It judges the product, so it must share no code with it.
import type { IndexedMesh } from './scan/read-scan.js';

const SAMPLES = 100_000;
const LEAF_TRIANGLES = 4;
const ORDER_BITS = 10;

/** In millionths of the original's diagonal. */
export interface Distance {
  rms: number;
  max: number;
}

/** A mesh with a tree of boxes over its triangles, for finding the nearest. */
export class Surface {
  /** Nine coordinates per triangle, along a space-filling curve. */
  private readonly soup: Float64Array;
  /** Node `n`, from 1, has its lowest and highest corner at `6n`, and its children at `2n` and `2n + 1`. */
  private readonly boxes: Float64Array;
  private readonly leaves: number;

  constructor(mesh: IndexedMesh) {
    const order = curveOrder(mesh);
    this.soup = new Float64Array(9 * order.length);
    this.leaves = 2 ** Math.ceil(Math.log2(Math.max(1, order.length / LEAF_TRIANGLES)));
    this.boxes = new Float64Array(12 * this.leaves).map((_, at) => (at % 6 < 3 ? Infinity : -Infinity));
    order.forEach((triangle, place) => {
      for (let i = 0; i < 9; i++) {
        this.soup[9 * place + i] = mesh.positions[3 * mesh.indices[3 * triangle + Math.floor(i / 3)] + (i % 3)];
        this.include(this.leaves + Math.floor(place / LEAF_TRIANGLES), i % 3, this.soup[9 * place + i]);
      }
    });
    for (let node = 2 * this.leaves - 1; node > 1; node--) {
      for (let i = 0; i < 6; i++)
        if (Number.isFinite(this.boxes[6 * node + i])) this.include(node >> 1, i % 3, this.boxes[6 * node + i]);
    }
  }

  /** Measures both ways, from points spread evenly by area. */
  distanceTo(other: Surface, samples = SAMPLES): Distance {
    let [sum, max] = [0, 0];
    for (const [from, to] of [
      [this, other],
      [other, this],
    ]) {
      from.sample(samples, (point) => {
        const squared = to.nearest(point, 1, Infinity);
        sum += squared;
        max = Math.max(max, squared);
      });
    }
    const unit = Math.hypot(...[0, 1, 2].map((axis) => this.boxes[9 + axis] - this.boxes[6 + axis])) / 1e6;
    return { rms: Math.sqrt(sum / (2 * samples)) / unit, max: Math.sqrt(max) / unit };
  }

  private include(node: number, axis: number, value: number): void {
    this.boxes[6 * node + axis] = Math.min(this.boxes[6 * node + axis], value);
    this.boxes[6 * node + 3 + axis] = Math.max(this.boxes[6 * node + 3 + axis], value);
  }

  private sample(count: number, visit: (point: Float64Array) => void): void {
    const { soup } = this;
    const ends = new Float64Array(soup.length / 9),
      point = new Float64Array(3);
    for (let triangle = 0; triangle < ends.length; triangle++) {
      const a = 9 * triangle,
        uv = dot(soup, a, a + 3, a + 6);
      ends[triangle] =
        (ends[triangle - 1] ?? 0) +
        Math.sqrt(Math.max(0, dot(soup, a, a + 3, a + 3) * dot(soup, a, a + 6, a + 6) - uv * uv));
    }
    for (let taken = 0, triangle = 0; taken < count; taken++) {
      while (ends[triangle] < ((taken + 0.5) / count) * ends[ends.length - 1]) triangle++;
      const far = Math.sqrt((taken * Math.SQRT2) % 1),
        across = (taken * Math.sqrt(3)) % 1;
      for (let axis = 0, at = 9 * triangle; axis < 3; axis++, at++)
        point[axis] = (1 - far) * soup[at] + far * ((1 - across) * soup[at + 3] + across * soup[at + 6]);
      visit(point);
    }
  }

  /** The squared distance to the nearest triangle under a node, or `best` if that is less. */
  private nearest(point: Float64Array, node: number, best: number): number {
    if (node >= this.leaves) {
      const first = 9 * LEAF_TRIANGLES * (node - this.leaves),
        end = Math.min(this.soup.length, first + 9 * LEAF_TRIANGLES);
      for (let at = first; at < end; at += 9) best = Math.min(best, toTriangle(point, this.soup, at));
      return best;
    }
    const gaps = [this.toBox(point, 2 * node), this.toBox(point, 2 * node + 1)];
    for (const child of gaps[0] <= gaps[1] ? [0, 1] : [1, 0])
      if (gaps[child] < best) best = this.nearest(point, 2 * node + child, best);
    return best;
  }

  private toBox(point: Float64Array, node: number): number {
    let squared = 0;
    for (let axis = 0; axis < 3; axis++)
      squared +=
        Math.max(0, this.boxes[6 * node + axis] - point[axis], point[axis] - this.boxes[6 * node + 3 + axis]) ** 2;
    return squared;
  }
}

/** The triangles' numbers, in Morton order of their first corners. */
function curveOrder({ positions, indices }: IndexedMesh): Uint32Array {
  const low = [Infinity, Infinity, Infinity];
  let side = 0;
  for (let at = 0; at < positions.length; at++) low[at % 3] = Math.min(low[at % 3], positions[at]);
  for (let at = 0; at < positions.length; at++) side = Math.max(side, positions[at] - low[at % 3]);
  const keys = new BigUint64Array(indices.length / 3).map((_, triangle) => {
    let code = 0;
    for (let axis = 0; axis < 3; axis++) {
      const cell = ((positions[3 * indices[3 * triangle] + axis] - low[axis]) / side) * (2 ** ORDER_BITS - 1);
      for (let bit = 0; bit < ORDER_BITS; bit++) code |= ((cell >> bit) & 1) << (3 * bit + axis);
    }
    return (BigInt(code) << 32n) | BigInt(triangle);
  });
  return Uint32Array.from(keys.sort(), (key) => Number(key & 0xffffffffn));
}

/** (b - a) · (c - a), for points at these indices. */
function dot(points: Float64Array, a: number, b: number, c: number): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++)
    sum += (points[b + axis] - points[a + axis]) * (points[c + axis] - points[a + axis]);
  return sum;
}

/** A triangle's corners, and then the point. */
const local = new Float64Array(12);

/**
 * The squared distance to the foot of the perpendicular if that is inside the triangle, and else to the nearest side.
 */
function toTriangle(point: Float64Array, soup: Float64Array, at: number): number {
  for (let i = 0; i < 9; i++) local[i] = soup[at + i];
  local.set(point, 9);
  const uu = dot(local, 0, 3, 3),
    uv = dot(local, 0, 3, 6),
    vv = dot(local, 0, 6, 6),
    pu = dot(local, 0, 9, 3),
    pv = dot(local, 0, 9, 6);
  const s = (pu * vv - pv * uv) / (uu * vv - uv * uv),
    t = (pv * uu - pu * uv) / (uu * vv - uv * uv);
  if (s >= 0 && t >= 0 && s + t <= 1) return Math.max(0, dot(local, 0, 9, 9) - s * pu - t * pv);
  let best = Infinity;
  for (let from = 0; from < 9; from += 3) {
    const to = (from + 3) % 9,
      along = dot(local, from, 9, to),
      length = dot(local, from, to, to);
    const share = Math.max(0, Math.min(1, along / length || 0));
    best = Math.min(best, dot(local, from, 9, 9) - share * (2 * along - share * length));
  }
  return Math.max(0, best);
}
