import type { BaseMesh } from './base-mesh.js';

/** How far a new vertex moves from the flat triangle towards its corners' tangent planes. */
const ROUNDING = 0.6;
const GOLDEN_SECTION = 0.618034;

const greatestDivisor = (a: number, b: number): number => (b === 0 ? a : greatestDivisor(b, a % b));

/**
 * A mesh with every triangle cut into k × k, rounded, and given chisel-scale relief. Nothing is stored:
 * vertices are numbered base first, then k - 1 along each edge, then those inside each face.
 */
export class Subdivision {
  readonly vertices: number;
  readonly triangles: number;
  private readonly firstOnEdge: number;
  private readonly firstInner: number;
  private readonly innerPerFace: number;
  private readonly point = new Float64Array(3);
  private readonly normal = new Float64Array(3);
  private readonly corners = new Uint32Array(3);
  private readonly weights = new Float64Array(3);

  constructor(
    private readonly base: BaseMesh,
    private readonly k: number,
  ) {
    this.firstOnEdge = base.points.length / 3;
    this.firstInner = this.firstOnEdge + (base.edgeEnds.length / 2) * (k - 1);
    this.innerPerFace = ((k - 1) * (k - 2)) / 2;
    this.vertices = this.firstInner + (base.faces.length / 3) * this.innerPerFace;
    this.triangles = (base.faces.length / 3) * k * k;
  }

  /** The position of a vertex, in an array that the next call reuses. */
  position(vertex: number): Float64Array {
    const {
      k,
      corners,
      firstOnEdge,
      firstInner,
      innerPerFace,
      base: { edgeEnds, faces },
    } = this;
    if (vertex < firstOnEdge) {
      corners[0] = corners[1] = corners[2] = vertex;
      return this.place(0, 0);
    }
    if (vertex < firstInner) {
      const edge = Math.floor((vertex - firstOnEdge) / (k - 1));
      corners[0] = corners[2] = edgeEnds[2 * edge];
      corners[1] = edgeEnds[2 * edge + 1];
      return this.place(((vertex - firstOnEdge) % (k - 1)) + 1, 0);
    }
    const face = Math.floor((vertex - firstInner) / innerPerFace);
    let rest = (vertex - firstInner) % innerPerFace;
    let row = 1;
    while (rest >= k - 1 - row) rest -= k - 1 - row++;
    for (let corner = 0; corner < 3; corner++) corners[corner] = faces[3 * face + corner];
    return this.place(rest + 1, row);
  }

  /** Visits every triangle: face by face, or with a stride that scatters neighbours. */
  eachTriangle(shuffle: boolean, visit: (a: number, b: number, c: number) => void): void {
    const { k, triangles } = this;
    const pattern: number[][] = [];
    for (let j = 0; j < k; j++) {
      for (let i = 0; i + j < k; i++) {
        pattern.push([i, j, i + 1, j, i, j + 1]);
        if (i + j < k - 1) pattern.push([i + 1, j, i + 1, j + 1, i, j + 1]);
      }
    }
    let stride = shuffle ? Math.round(triangles * GOLDEN_SECTION) : 1;
    while (greatestDivisor(stride, triangles) !== 1) stride++;
    for (let done = 0, triangle = 0; done < triangles; done++, triangle = (triangle + stride) % triangles) {
      const face = Math.floor(triangle / (k * k));
      const at = pattern[triangle % (k * k)];
      visit(this.vertexAt(face, at[0], at[1]), this.vertexAt(face, at[2], at[3]), this.vertexAt(face, at[4], at[5]));
    }
  }

  /** The surface point with weights (k - i - j, i, j) / k on `corners`. */
  private place(i: number, j: number): Float64Array {
    const {
      k,
      point,
      normal,
      corners,
      weights,
      base: { points, normals },
    } = this;
    weights[0] = (k - i - j) / k;
    weights[1] = i / k;
    weights[2] = j / k;
    for (let axis = 0; axis < 3; axis++) {
      point[axis] = normal[axis] = 0;
      for (let corner = 0; corner < 3; corner++) point[axis] += weights[corner] * points[3 * corners[corner] + axis];
    }
    if (k === 1) return point;
    const x = point[0],
      y = point[1],
      z = point[2];
    for (let corner = 0; corner < 3; corner++) {
      const at = 3 * corners[corner];
      const height =
        (x - points[at]) * normals[at] +
        (y - points[at + 1]) * normals[at + 1] +
        (z - points[at + 2]) * normals[at + 2];
      for (let axis = 0; axis < 3; axis++) {
        point[axis] -= ROUNDING * weights[corner] * height * normals[at + axis];
        normal[axis] += weights[corner] * normals[at + axis];
      }
    }
    const relief =
      2e-5 * Math.sin(4100 * x + 2 * Math.sin(2900 * y)) * Math.sin(3700 * z + 1900 * y) +
      3e-6 * Math.sin(31000 * x + 17000 * z) * Math.sin(27000 * y);
    for (let axis = 0; axis < 3; axis++) point[axis] += relief * normal[axis];
    return point;
  }

  private vertexAt(face: number, i: number, j: number): number {
    const {
      k,
      base: { faces },
    } = this;
    if (i === 0 && j === 0) return faces[3 * face];
    if (i === k) return faces[3 * face + 1];
    if (j === k) return faces[3 * face + 2];
    if (j === 0) return this.vertexOnSide(3 * face, i);
    if (i + j === k) return this.vertexOnSide(3 * face + 1, j);
    if (i === 0) return this.vertexOnSide(3 * face + 2, k - j);
    return this.firstInner + face * this.innerPerFace + (j - 1) * (k - 1) - (j * (j - 1)) / 2 + i - 1;
  }

  private vertexOnSide(side: number, step: number): number {
    const {
      k,
      base: { faces, edgeEnds, edgeOfSide },
    } = this;
    const edge = edgeOfSide[side];
    return this.firstOnEdge + edge * (k - 1) + (faces[side] === edgeEnds[2 * edge] ? step : k - step) - 1;
  }
}
