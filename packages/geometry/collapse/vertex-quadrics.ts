import { addMovedQuadric, addPlane, QUADRIC_SIZE } from '../quadric.js';
import { AttributeQuadrics, CHANNEL_SIZE } from './attribute-quadrics.js';
import type { Allocator, EditableMesh } from './editable-mesh.js';
import { RowFeatures, type AttributeScales } from './mesh-attributes.js';

/** A vertex is a tip if its triangles' normals have |Σ n| < TIP_AGREEMENT · Σ |n|. */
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
  /** Absent if no attribute of the vertices matters. */
  readonly attributes?: AttributeQuadrics;

  static bytesPerVertex(attributes?: AttributeScales): number {
    const channels = attributes ? new RowFeatures(attributes).channels.length : 0;
    return 8 * (QUADRIC_SIZE + CHANNEL_SIZE * channels + 4);
  }

  constructor(
    private readonly mesh: EditableMesh,
    attributeScale: number,
    allocator: Allocator,
  ) {
    const given = mesh.vertexAttributes;
    if (given && new RowFeatures(given).matter) this.attributes = new AttributeQuadrics(mesh, given, attributeScale);
    this.size = this.attributes?.size ?? QUADRIC_SIZE;
    this.values = allocator.float64(this.size * mesh.vertices);
    this.normals = allocator.float64(4 * mesh.vertices);
  }

  /** A third of the area of a vertex's triangles. */
  areaOf(vertex: number): number {
    return this.normals[4 * vertex + 3] / 6;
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
      attributes,
      mesh: { positions, corners, triangles },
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
      attributes?.addTriangle(values, face);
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
    this.attributes?.addMoved(target, to, source, from, move);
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

  /** The error at a vertex's own position, with the best attributes there. */
  errorAt(vertex: number): number {
    const { values, size, attributes } = this;
    return Math.max(0, values[size * vertex + 9] - (attributes?.gainAtOrigin(values, size * vertex) ?? 0));
  }
}
