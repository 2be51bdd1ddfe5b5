// How far a tile's mesh is from a finer one.
import { boundsOf, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

const GRID = 32;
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

/** The greatest distance from a vertex of `fine` to the surface of `coarse`, whose box is within that of `fine`. */
export function deviationOf(coarse: TileMesh, fine: TileMesh): number {
  const { min, max } = boundsOf(fine.vertices, VERTEX_SIZE);
  const side = Math.max(...max.map((high, axis) => high - min[axis])) / GRID;
  if (coarse.corners.length === 0) return Math.max(0, side * GRID);
  const cellOf = (value: number, axis: number): number =>
    Math.max(0, Math.min(GRID - 1, Math.floor((value - min[axis]) / side)));
  const [low, high, point] = [new Float64Array(3), new Float64Array(3), new Float64Array(3)];
  /** Visits the cells that meet the box from `low` to `high`, until `visit` returns true. */
  const someCell = (visit: (cell: number) => boolean): boolean => {
    for (let z = cellOf(low[2], 2); z <= cellOf(high[2], 2); z++)
      for (let y = cellOf(low[1], 1); y <= cellOf(high[1], 1); y++)
        for (let x = cellOf(low[0], 0); x <= cellOf(high[0], 0); x++) if (visit(x + GRID * (y + GRID * z))) return true;
    return false;
  };
  const cells = new Array<number[] | undefined>(GRID ** 3).fill(undefined);
  for (let triangle = 0; 3 * triangle < coarse.corners.length; triangle++) {
    low.fill(Infinity);
    high.fill(-Infinity);
    for (let at = 0; at < 9; at++) {
      const value = coarse.vertices[coarse.corners[3 * triangle + Math.floor(at / 3)] * VERTEX_SIZE + (at % 3)];
      low[at % 3] = Math.min(low[at % 3], value);
      high[at % 3] = Math.max(high[at % 3], value);
    }
    someCell((cell) => (cells[cell] ??= []).push(triangle) < 0);
  }

  // Only the greatest matters, so a vertex is done as soon as some triangle is nearer than that.
  let greatest = 0;
  let least = 0;
  let lastNear = 0;
  const isNear = (triangle: number): boolean => {
    least = Math.min(least, squaredDistance(coarse, triangle, point));
    if (least <= greatest) lastNear = triangle;
    return least <= greatest;
  };
  const holdsNear = (cell: number): boolean => cells[cell]?.some(isNear) ?? false;
  for (let at = 0; at < fine.vertices.length; at += VERTEX_SIZE) {
    for (let axis = 0; axis < 3; axis++) point[axis] = fine.vertices[at + axis];
    least = Infinity;
    if (isNear(lastNear)) continue;
    for (let reach = 0, searched = -1; least > greatest && Math.sqrt(least) > searched; reach = 2 * reach + side / 8) {
      for (let axis = 0; axis < 3; axis++) [low[axis], high[axis]] = [point[axis] - reach, point[axis] + reach];
      someCell(holdsNear);
      searched = reach;
    }
    greatest = Math.max(greatest, least);
  }
  return Math.sqrt(greatest);
}
