// Unwraps a tile's mesh by projecting pieces of it along the axes, as the sheets do. So a texel of the atlas is mostly
// a plain copy of one of theirs, and unwrapping takes a small part of the time that baking does.
import { VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

/** A chart takes in a neighbouring triangle whose cosine with its direction is above this. */
const LEAST_COSINE = 0.45;
/** Texels around each chart, so that filtering and the first mipmaps see no other. */
export const PADDING = 4;
/** A chart that would pass over itself is noticed on a grid of squares this many texels wide. */
const OVERLAP_SQUARE = 8;

export interface Chart {
  /** u and v run along the two axes after this one. */
  axis: number;
  triangles: number[];
  /** The least u and v of its rectangle, as whole texels of the sheets' grid, and where that lies in the atlas. */
  u: number;
  v: number;
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Unwrapping {
  charts: Chart[];
  /** For each corner, the triangle across the edge that starts there, or -1. */
  neighbours: Int32Array;
  chartOf: Int32Array;
  width: number;
  height: number;
}

function findNeighbours({ vertices, corners }: TileMesh): Int32Array {
  const next = (corner: number): number => corner - (corner % 3) + ((corner + 1) % 3);
  // A list, for each vertex, of the corners that are at it.
  const heads = new Int32Array(vertices.length / VERTEX_SIZE).fill(-1);
  const links = Int32Array.from(corners, (vertex, corner) => {
    const link = heads[vertex];
    heads[vertex] = corner;
    return link;
  });
  return links.map((_, corner) => {
    let other = heads[corners[next(corner)]];
    while (other >= 0 && corners[next(other)] !== corners[corner]) other = links[other];
    return other < 0 ? -1 : Math.floor(other / 3);
  });
}

/** In rows, tallest first. Returns the atlas's size. */
function pack(charts: Chart[]): { width: number; height: number } {
  const area = charts.reduce((sum, chart) => sum + chart.width * chart.height, 0);
  const width = charts.reduce((most, chart) => Math.max(most, chart.width), Math.ceil(Math.sqrt(area)));
  const rows: { top: number; height: number; used: number }[] = [];
  let height = 0;
  for (const chart of charts.toSorted((a, b) => b.height - a.height)) {
    let row = rows.find(({ used }) => used + chart.width <= width);
    if (!row) rows.push((row = { top: (height += chart.height) - chart.height, height: chart.height, used: 0 }));
    chart.left = row.used;
    chart.top = row.top;
    row.used += chart.width;
  }
  return { width, height };
}

/** `points` are the mesh's vertices in texels of the sheets' grid, and `facets` are from `facetsOf`. */
export function unwrap(mesh: TileMesh, points: Float64Array, facets: Float64Array): Unwrapping {
  const { corners } = mesh;
  const neighbours = findNeighbours(mesh);
  const chartOf = new Int32Array(corners.length / 3).fill(-1);
  const charts: Chart[] = [];
  const middle = (triangle: number, axis: number): number =>
    (points[3 * corners[3 * triangle] + axis] +
      points[3 * corners[3 * triangle + 1] + axis] +
      points[3 * corners[3 * triangle + 2] + axis]) /
    3;

  function grow(seed: number): Chart {
    const cosines = [0, 1, 2].map((axis) => Math.abs(facets[4 * seed + axis]));
    const axis = cosines.indexOf(Math.max(...cosines));
    const [uAxis, vAxis, sign] = [(axis + 1) % 3, (axis + 2) % 3, Math.sign(facets[4 * seed + axis])];
    const triangles: number[] = [];
    const depths = new Map<number, number>();
    const take = (triangle: number): void => {
      const [u, v] = [middle(triangle, uAxis) / OVERLAP_SQUARE, middle(triangle, vAxis) / OVERLAP_SQUARE];
      // Within one chart, squares are far fewer than 4,096 apart.
      const square = (u & 4095) | ((v & 4095) << 12);
      const depth = middle(triangle, axis);
      if (Math.abs((depths.get(square) ?? depth) - depth) > 3 * OVERLAP_SQUARE) return;
      depths.set(square, depth);
      chartOf[triangle] = charts.length;
      triangles.push(triangle);
    };
    take(seed);
    const bounds = [Infinity, Infinity, -Infinity, -Infinity];
    for (let done = 0; done < triangles.length; done++) {
      for (let corner = 3 * triangles[done]; corner < 3 * triangles[done] + 3; corner++) {
        const [u, v] = [points[3 * corners[corner] + uAxis], points[3 * corners[corner] + vAxis]];
        bounds[0] = Math.min(bounds[0], u);
        bounds[1] = Math.min(bounds[1], v);
        bounds[2] = Math.max(bounds[2], u);
        bounds[3] = Math.max(bounds[3], v);
        const other = neighbours[corner];
        if (other >= 0 && chartOf[other] < 0 && sign * facets[4 * other + axis] > LEAST_COSINE) take(other);
      }
    }
    const [u, v] = [Math.round(bounds[0]) - PADDING, Math.round(bounds[1]) - PADDING];
    const [width, height] = [Math.round(bounds[2]) + PADDING + 1 - u, Math.round(bounds[3]) + PADDING + 1 - v];
    return { axis, triangles, u, v, width, height, left: 0, top: 0 };
  }

  // Triangles that face an axis squarely seed charts first.
  for (const least of [0.9, 0]) {
    chartOf.forEach((chart, triangle) => {
      const at = 4 * triangle;
      if (chart < 0 && Math.max(Math.abs(facets[at]), Math.abs(facets[at + 1]), Math.abs(facets[at + 2])) > least)
        charts.push(grow(triangle));
    });
  }
  return { charts, neighbours, chartOf, ...pack(charts) };
}
