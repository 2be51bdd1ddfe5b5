import { addMovedQuadric, addPlane, QUADRIC_SIZE } from '../quadric.js';
import type { Allocator, EditableMesh } from './editable-mesh.js';

// Colour follows Hoppe, "New quadric metric for simplifying meshes with appearance attributes" (1999).
// A triangle gives each channel a linear function g·x + d, and adds (g·x + d - s)² for a vertex of colour s.
// The quadric takes the terms without s. After it come the summed weight, and per channel the sums of g and d.
const WEIGHT = QUADRIC_SIZE;
const CHANNELS = WEIGHT + 1;
const COLOURED_SIZE = CHANNELS + 3 * 4;

/** A sliver's colour gradient is cut back to that of a triangle with this ratio of height to length. */
const THINNEST = 0.1;
/** A vertex is a tip if its triangles' normals sum to less than this share of their lengths. */
const TIP_AGREEMENT = 0.4;
const TIP_WEIGHT = 0.5;

const plane = new Float64Array(4);
const offset = new Float64Array(3);

/**
 * Each vertex's area-weighted quadric, with the vertex itself as origin, so that no distance from zero costs precision.
 */
export class VertexQuadrics {
  readonly size: number;
  readonly values: Float64Array;
  /** Per vertex: the sum of its triangles' normals, and of their lengths, which are twice their areas. */
  readonly normals: Float64Array;
  /** Model units per step of a colour byte. */
  private readonly colourStep: number;

  static bytesPerVertex(colours: boolean): number {
    return 8 * ((colours ? COLOURED_SIZE : QUADRIC_SIZE) + 4);
  }

  constructor(
    private readonly mesh: EditableMesh,
    colourScale: number,
    allocator: Allocator,
  ) {
    this.size = mesh.colours ? COLOURED_SIZE : QUADRIC_SIZE;
    this.values = allocator.float64(this.size * mesh.vertices);
    this.normals = allocator.float64(4 * mesh.vertices);
    this.colourStep = colourScale / 255;
  }

  clear(vertex: number): void {
    const { values, normals, size } = this;
    for (let at = size * vertex, end = at + size; at < end; at++) values[at] = 0;
    for (let at = 4 * vertex, end = at + 4; at < end; at++) normals[at] = 0;
  }

  /** Gives every vertex the planes of its triangles, each weighted by a third of its area. */
  addTriangles(): void {
    const {
      values,
      normals,
      size,
      mesh: { positions, corners, triangles, colours },
    } = this;
    for (let face = 0; face < triangles; face++) {
      const a = 3 * corners[3 * face],
        b = 3 * corners[3 * face + 1],
        c = 3 * corners[3 * face + 2];
      const ux = positions[b] - positions[a],
        uy = positions[b + 1] - positions[a + 1],
        uz = positions[b + 2] - positions[a + 2];
      const vx = positions[c] - positions[a],
        vy = positions[c + 1] - positions[a + 1],
        vz = positions[c + 2] - positions[a + 2];
      const x = uy * vz - uz * vy,
        y = uz * vx - ux * vz,
        z = ux * vy - uy * vx;
      const length = Math.sqrt(x * x + y * y + z * z);
      if (!(length > 0)) continue;
      // The plane passes through each corner, so only the quadratic terms are not zero.
      const weight = 1 / (6 * length);
      const xx = weight * x * x,
        xy = weight * x * y,
        xz = weight * x * z,
        yy = weight * y * y,
        yz = weight * y * z,
        zz = weight * z * z;
      for (let side = 0; side < 3; side++) {
        const vertex = corners[3 * face + side],
          at = size * vertex;
        values[at] += xx;
        values[at + 1] += xy;
        values[at + 2] += xz;
        values[at + 3] += yy;
        values[at + 4] += yz;
        values[at + 5] += zz;
        normals[4 * vertex] += x;
        normals[4 * vertex + 1] += y;
        normals[4 * vertex + 2] += z;
        normals[4 * vertex + 3] += length;
      }
      if (colours) this.addColours(face, colours);
    }
  }

  /**
   * Gives `vertex` the plane through its edge to `other` that is perpendicular to their triangle with `third`.
   * `strength` is in 255ths.
   */
  addEdge(vertex: number, other: number, third: number, strength: number): void {
    const { positions } = this.mesh;
    const a = 3 * vertex,
      b = 3 * other,
      c = 3 * third;
    const ux = positions[b] - positions[a],
      uy = positions[b + 1] - positions[a + 1],
      uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a],
      vy = positions[c + 1] - positions[a + 1],
      vz = positions[c + 2] - positions[a + 2];
    const uu = ux * ux + uy * uy + uz * uz,
      along = (ux * vx + uy * vy + uz * vz) / uu;
    const x = vx - along * ux,
      y = vy - along * uy,
      z = vz - along * uz;
    const height = x * x + y * y + z * z;
    if (!(height > 0)) return;
    plane[0] = x;
    plane[1] = y;
    plane[2] = z;
    plane[3] = 0;
    addPlane(this.values, this.size * vertex, plane, ((strength / 255) ** 2 * uu) / height);
  }

  /**
   * At the tip of a needle or the rim of a thin sheet, every plane lets the vertex slide inward.
   * This adds one across the direction in which the area shrinks fastest. `ring` is as `Fans.gather` fills it.
   */
  addTip(vertex: number, ring: Int32Array, end: number): void {
    const {
      normals,
      mesh: { positions },
    } = this;
    const lengths = normals[4 * vertex + 3];
    if (
      normals[4 * vertex] ** 2 + normals[4 * vertex + 1] ** 2 + normals[4 * vertex + 2] ** 2 >=
      (TIP_AGREEMENT * lengths) ** 2
    )
      return;
    let x = 0,
      y = 0,
      z = 0,
      perimeter = 0;
    for (let at = 0; at < end; at += 3) {
      const a = 3 * vertex,
        b = 3 * ring[at + 1],
        c = 3 * ring[at + 2];
      const ux = positions[c] - positions[b],
        uy = positions[c + 1] - positions[b + 1],
        uz = positions[c + 2] - positions[b + 2];
      const vx = positions[a] - positions[b],
        vy = positions[a + 1] - positions[b + 1],
        vz = positions[a + 2] - positions[b + 2];
      const uu = ux * ux + uy * uy + uz * uz,
        along = (ux * vx + uy * vy + uz * vz) / uu;
      const hx = vx - along * ux,
        hy = vy - along * uy,
        hz = vz - along * uz,
        scale = Math.sqrt(uu / (hx * hx + hy * hy + hz * hz));
      if (!(scale < Infinity)) continue;
      x += scale * hx;
      y += scale * hy;
      z += scale * hz;
      perimeter += Math.sqrt(uu);
    }
    plane[0] = x;
    plane[1] = y;
    plane[2] = z;
    plane[3] = 0;
    if (perimeter > 0)
      addPlane(this.values, this.size * vertex, plane, (TIP_WEIGHT * lengths) / (6 * perimeter * perimeter));
  }

  /** Adds all that `source` holds at `from` to `target` at `to`. `move` is the target's origin minus the source's. */
  addMoved(target: Float64Array, to: number, source: Float64Array, from: number, move: Float64Array): void {
    addMovedQuadric(target, to, source, from, move);
    if (this.size === QUADRIC_SIZE) return;
    target[to + WEIGHT] += source[from + WEIGHT];
    for (let at = CHANNELS; at < COLOURED_SIZE; at += 4) {
      const x = source[from + at],
        y = source[from + at + 1],
        z = source[from + at + 2];
      target[to + at] += x;
      target[to + at + 1] += y;
      target[to + at + 2] += z;
      target[to + at + 3] += source[from + at + 3] + x * move[0] + y * move[1] + z * move[2];
    }
  }

  /** Sums the quadrics of two vertices into the start of `target`, with the first as origin. */
  sumPair(a: number, b: number, target: Float64Array): void {
    const {
      values,
      size,
      mesh: { positions },
    } = this;
    for (let i = 0; i < size; i++) target[i] = values[size * a + i];
    for (let axis = 0; axis < 3; axis++) offset[axis] = positions[3 * a + axis] - positions[3 * b + axis];
    this.addMoved(target, 0, values, size * b, offset);
  }

  /** Makes a sum's quadric give the error at each point when the colour is the best one there. */
  eliminateColour(sum: Float64Array): void {
    if (this.size === QUADRIC_SIZE || !(sum[WEIGHT] > 0)) return;
    for (let at = CHANNELS; at < COLOURED_SIZE; at += 4) {
      for (let i = 0; i < 4; i++) plane[i] = sum[at + i];
      addPlane(sum, 0, plane, -1 / sum[WEIGHT]);
    }
  }

  /** The error at a vertex's own position, with the best colour there. */
  errorAt(vertex: number): number {
    const { values, size } = this;
    const start = size * vertex;
    let error = values[start + 9];
    for (let at = start + CHANNELS; at < start + size && values[start + WEIGHT] > 0; at += 4)
      error -= values[at + 3] ** 2 / values[start + WEIGHT];
    return Math.max(0, error);
  }

  /** The colour of least error at a vertex's own position, or -1 if its triangles have no area. */
  bestColour(vertex: number): number {
    const { values } = this;
    const at = COLOURED_SIZE * vertex,
      unit = values[at + WEIGHT] * this.colourStep;
    if (!(unit > 0)) return -1;
    let colour = 0;
    for (let channel = 0; channel < 3; channel++) {
      colour |= Math.max(0, Math.min(255, Math.round(values[at + CHANNELS + 4 * channel + 3] / unit))) << (8 * channel);
    }
    return colour;
  }

  private addColours(face: number, colours: Uint32Array): void {
    const {
      values,
      colourStep,
      mesh: { positions, corners },
    } = this;
    const first = corners[3 * face],
      second = corners[3 * face + 1],
      third = corners[3 * face + 2];
    const a = 3 * first,
      b = 3 * second,
      c = 3 * third;
    const ux = positions[b] - positions[a],
      uy = positions[b + 1] - positions[a + 1],
      uz = positions[b + 2] - positions[a + 2];
    const vx = positions[c] - positions[a],
      vy = positions[c + 1] - positions[a + 1],
      vz = positions[c + 2] - positions[a + 2];
    const uu = ux * ux + uy * uy + uz * uz,
      uv = ux * vx + uy * vy + uz * vz,
      vv = vx * vx + vy * vy + vz * vz;
    const determinant = Math.max(0, uu * vv - uv * uv),
      weight = Math.sqrt(determinant) / 6;
    const scale = colourStep / Math.max(determinant, THINNEST * THINNEST * uu * vv);
    for (let side = 0; side < 3; side++) values[COLOURED_SIZE * corners[3 * face + side] + WEIGHT] += weight;
    for (let channel = 0; channel < 3; channel++) {
      const shift = 8 * channel,
        base = (colours[first] >> shift) & 255;
      const du = ((colours[second] >> shift) & 255) - base,
        dv = ((colours[third] >> shift) & 255) - base;
      const s = scale * (du * vv - dv * uv),
        t = scale * (dv * uu - du * uv);
      plane[0] = s * ux + t * vx;
      plane[1] = s * uy + t * vy;
      plane[2] = s * uz + t * vz;
      for (let side = 0; side < 3; side++) {
        const vertex = corners[3 * face + side],
          at = COLOURED_SIZE * vertex;
        plane[3] = colourStep * ((colours[vertex] >> shift) & 255);
        addPlane(values, at, plane, weight);
        for (let i = 0; i < 4; i++) values[at + CHANNELS + 4 * channel + i] += weight * plane[i];
      }
    }
  }
}
