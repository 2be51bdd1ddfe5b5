// How far a tile's mesh is from a finer one.
import type { Arena } from '../disk/index.js';
import { longestSide, type Box } from '../geometry/index.js';
import { boundsOf, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

const FINEST_GRID = 32;
/** Long slanting triangles meet many cells, and then get a coarser grid. */
const MOST_LISTED = 2 ** 21;
const [edge, toPoint, normal] = [new Float64Array(9), new Float64Array(9), new Float64Array(3)];

const dot = (a: Float64Array, i: number, b: Float64Array, j: number): number =>
  a[i] * b[j] + a[i + 1] * b[j + 1] + a[i + 2] * b[j + 2];

function squaredDistance({ vertices, corners }: TileMesh, triangle: number, point: Float64Array): number {
  for (let corner = 0; corner < 3; corner++) {
    const from = corners[3 * triangle + corner] * VERTEX_SIZE;
    const to = corners[3 * triangle + ((corner + 1) % 3)] * VERTEX_SIZE;
    for (let axis = 0; axis < 3; axis++) {
      edge[3 * corner + axis] = vertices[to + axis] - vertices[from + axis];
      toPoint[3 * corner + axis] = point[axis] - vertices[from + axis];
    }
  }
  for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++)
    normal[axis] = edge[u] * edge[3 + v] - edge[v] * edge[3 + u];
  let isOver = dot(normal, 0, normal, 0) > 0;
  let least = Infinity;
  for (let at = 0; at < 9; at += 3) {
    // (edge × toPoint) · normal is negative where the point is outside this edge.
    let side = 0;
    for (let axis = 0, u = 1, v = 2; axis < 3; u = v, v = axis++)
      side += normal[axis] * (edge[at + u] * toPoint[at + v] - edge[at + v] * toPoint[at + u]);
    isOver &&= side >= 0;
    const [along, length] = [dot(edge, at, toPoint, at), dot(edge, at, edge, at)];
    const share = along > 0 ? Math.min(1, along / length) : 0;
    least = Math.min(least, dot(toPoint, at, toPoint, at) - share * (2 * along - share * length));
  }
  return isOver ? dot(normal, 0, toPoint, 0) ** 2 / dot(normal, 0, normal, 0) : least;
}

/** A mesh's triangles, listed in each cell that their boxes meet, of a grid over a box. */
class TriangleGrid {
  /** Cells along each axis, and their side. */
  cells = 2 * FINEST_GRID;
  side = 0;
  /** Where each cell's list starts. */
  readonly starts: Int32Array;
  readonly triangles: Int32Array;
  /** The first cell along x, y and z of the box in hand, and then the last. */
  readonly range = new Int32Array(6);

  constructor(
    mesh: TileMesh,
    private readonly box: Box,
    arena: Arena,
  ) {
    do this.side = longestSide(box) / (this.cells /= 2);
    while (this.cells > 1 && this.countListed(mesh) > MOST_LISTED);
    const ends = arena.int32(this.cells ** 3 + 1).fill(0);
    this.list(mesh, (cell) => ends[cell]++);
    for (let cell = 1; cell < ends.length; cell++) ends[cell] += ends[cell - 1];
    const triangles = (this.triangles = arena.int32(ends[this.cells ** 3]));
    // Filling each list from its end leaves its start.
    this.list(mesh, (cell, triangle) => (triangles[--ends[cell]] = triangle));
    this.starts = ends;
  }

  setRange(axis: number, low: number, high: number): void {
    const from = this.box.min[axis];
    this.range[axis] = Math.max(0, Math.min(this.cells - 1, (low - from) / this.side));
    this.range[axis + 3] = Math.max(0, Math.min(this.cells - 1, (high - from) / this.side));
  }

  private setRangeAround({ vertices, corners }: TileMesh, triangle: number): void {
    for (let axis = 0, at = 3 * triangle; axis < 3; axis++) {
      const a = vertices[corners[at] * VERTEX_SIZE + axis];
      const b = vertices[corners[at + 1] * VERTEX_SIZE + axis];
      const c = vertices[corners[at + 2] * VERTEX_SIZE + axis];
      this.setRange(axis, Math.min(a, b, c), Math.max(a, b, c));
    }
  }

  private countListed(mesh: TileMesh): number {
    const { range } = this;
    let count = 0;
    for (let triangle = 0; 3 * triangle < mesh.corners.length; triangle++) {
      this.setRangeAround(mesh, triangle);
      count += (range[3] - range[0] + 1) * (range[4] - range[1] + 1) * (range[5] - range[2] + 1);
    }
    return count;
  }

  private list(mesh: TileMesh, add: (cell: number, triangle: number) => void): void {
    const { range, cells } = this;
    for (let triangle = 0; 3 * triangle < mesh.corners.length; triangle++) {
      this.setRangeAround(mesh, triangle);
      for (let z = range[2]; z <= range[5]; z++)
        for (let y = range[1]; y <= range[4]; y++)
          for (let x = range[0]; x <= range[3]; x++) add(x + cells * (y + cells * z), triangle);
    }
  }
}

/** Only the greatest distance matters, so a vertex is done as soon as some triangle is nearer than that. */
class Farthest {
  readonly point = new Float64Array(3);
  /** Both are squared. `least` is for the point in hand. */
  greatest = 0;
  private least = 0;
  private lastNear = 0;

  constructor(
    private readonly mesh: TileMesh,
    private readonly grid: TriangleGrid,
  ) {}

  addPoint(): void {
    const { point, grid } = this;
    this.least = Infinity;
    if (this.isNear(this.lastNear)) return;
    for (let reach = 0; ; reach = 2 * reach + grid.side / 8) {
      for (let axis = 0; axis < 3; axis++) grid.setRange(axis, point[axis] - reach, point[axis] + reach);
      if (this.rangeHoldsNear()) return;
      if (this.least <= reach * reach) break;
    }
    this.greatest = this.least;
  }

  private rangeHoldsNear(): boolean {
    const { range, cells, starts, triangles } = this.grid;
    for (let z = range[2]; z <= range[5]; z++) {
      for (let y = range[1]; y <= range[4]; y++) {
        const row = cells * (y + cells * z);
        for (let at = starts[row + range[0]]; at < starts[row + range[3] + 1]; at++)
          if (!this.isBoxFar(triangles[at]) && this.isNear(triangles[at])) return true;
      }
    }
    return false;
  }

  /** Whether a triangle's box is no nearer than the nearest triangle so far. */
  private isBoxFar(triangle: number): boolean {
    const { vertices, corners } = this.mesh;
    let squares = 0;
    for (let axis = 0, at = 3 * triangle; axis < 3; axis++) {
      const a = vertices[corners[at] * VERTEX_SIZE + axis] - this.point[axis];
      const b = vertices[corners[at + 1] * VERTEX_SIZE + axis] - this.point[axis];
      const c = vertices[corners[at + 2] * VERTEX_SIZE + axis] - this.point[axis];
      squares += Math.max(0, Math.min(a, b, c), -Math.max(a, b, c)) ** 2;
    }
    return squares >= this.least;
  }

  private isNear(triangle: number): boolean {
    this.least = Math.min(this.least, squaredDistance(this.mesh, triangle, this.point));
    if (this.least > this.greatest) return false;
    this.lastNear = triangle;
    return true;
  }
}

/** The greatest distance from a vertex of `fine` to the surface of `coarse`, which lies within the box of `fine`. */
export function deviationOf(coarse: TileMesh, { vertices }: TileMesh, arena: Arena): number {
  const mark = arena.mark();
  const farthest = new Farthest(coarse, new TriangleGrid(coarse, boundsOf(vertices, VERTEX_SIZE), arena));
  for (let at = 0; at < vertices.length; at += VERTEX_SIZE) {
    for (let axis = 0; axis < 3; axis++) farthest.point[axis] = vertices[at + axis];
    farthest.addPoint();
  }
  arena.release(mark);
  return Math.sqrt(farthest.greatest);
}
