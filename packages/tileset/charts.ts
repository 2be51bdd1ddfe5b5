// Unwraps a tile's mesh by projecting pieces of it along the axes, as the sheets do. So a texel of the atlas is mostly
// a plain copy of one of theirs, and unwrapping takes a small part of the time that baking does.
import type { Arena } from '../disk/index.js';
import type { PictureSize } from '../sheets/index.js';
import type { ProjectedMesh, Projection } from '../texture/index.js';

/** A chart takes in a neighbouring triangle whose cosine with its direction is above this. */
const LEAST_COSINE = 0.45;
/** Texels around each chart, so that filtering and the first mipmaps see no other. */
const PADDING = 4;
/** A chart that would pass over itself is noticed on a grid of squares this many texels wide. */
const OVERLAP_SQUARE = 8;
/** That grid repeats after this many squares. A chart that is as wide fits no atlas. */
const OVERLAP_GRID = 256;

export interface Chart extends Projection {
  /** Its part of the unwrapping's `triangles`. */
  first: number;
  end: number;
}

export interface Unwrapping extends PictureSize {
  charts: Chart[];
  /** Chart by chart. */
  triangles: Uint32Array;
  /** For each corner, the triangle across the edge that starts there, or -1. */
  neighbours: Int32Array;
  chartOf: Int32Array;
}

type Surface = Pick<ProjectedMesh, 'points' | 'corners' | 'facets'>;

const nextCorner = (corner: number): number => (corner % 3 === 2 ? corner - 2 : corner + 1);

function findNeighbours({ points, corners }: Surface, arena: Arena): Int32Array {
  const neighbours = arena.int32(corners.length);
  const mark = arena.mark();
  // A list, for each vertex, of the corners that are at it.
  const [heads, links] = [arena.int32(points.length / 3).fill(-1), arena.int32(corners.length)];
  for (let corner = 0; corner < corners.length; corner++) {
    links[corner] = heads[corners[corner]];
    heads[corners[corner]] = corner;
  }
  for (let corner = 0; corner < corners.length; corner++) {
    let other = heads[corners[nextCorner(corner)]];
    while (other >= 0 && corners[nextCorner(other)] !== corners[corner]) other = links[other];
    neighbours[corner] = other < 0 ? -1 : Math.floor(other / 3);
  }
  arena.release(mark);
  return neighbours;
}

/** In rows, tallest first. Returns the atlas's size. */
function pack(charts: Chart[]): PictureSize {
  const area = charts.reduce((sum, chart) => sum + chart.width * chart.height, 0);
  const width = charts.reduce((most, chart) => Math.max(most, chart.width), Math.ceil(Math.sqrt(area)));
  const rows: { top: number; used: number }[] = [];
  let height = 0;
  for (const chart of charts.toSorted((a, b) => b.height - a.height)) {
    let row = rows.find(({ used }) => used + chart.width <= width);
    if (!row) {
      rows.push((row = { top: height, used: 0 }));
      height += chart.height;
    }
    chart.left = row.used;
    chart.top = row.top;
    row.used += chart.width;
  }
  return { width, height };
}

class ChartGrower {
  readonly charts: Chart[] = [];
  readonly neighbours: Int32Array;
  readonly chartOf: Int32Array;
  readonly triangles: Uint32Array;
  private taken = 0;
  /** For each square of the overlap grid: the last chart that was there, and at what depth. */
  private readonly squareCharts: Int32Array;
  private readonly squareDepths: Float64Array;

  constructor(
    private readonly surface: Surface,
    arena: Arena,
  ) {
    this.neighbours = findNeighbours(surface, arena);
    this.chartOf = arena.int32(surface.corners.length / 3).fill(-1);
    this.triangles = arena.uint32(this.chartOf.length);
    this.squareCharts = arena.int32(OVERLAP_GRID ** 2).fill(-1);
    this.squareDepths = arena.float64(OVERLAP_GRID ** 2);
  }

  /** Grows a chart from each free triangle whose cosine with an axis is above `least`. */
  seed(least: number): void {
    const { facets } = this.surface;
    for (let triangle = 0, at = 0; triangle < this.chartOf.length; triangle++, at += 4) {
      if (this.chartOf[triangle] >= 0) continue;
      let axis = Math.abs(facets[at + 1]) > Math.abs(facets[at]) ? 1 : 0;
      if (Math.abs(facets[at + 2]) > Math.abs(facets[at + axis])) axis = 2;
      if (Math.abs(facets[at + axis]) > least) this.charts.push(this.grow(triangle, axis));
    }
  }

  private grow(seed: number, axis: number): Chart {
    const { points, corners, facets } = this.surface;
    const { neighbours, chartOf, triangles, taken: first } = this;
    const sign = Math.sign(facets[4 * seed + axis]);
    const bounds = [Infinity, Infinity, -Infinity, -Infinity];
    this.take(seed, axis);
    for (let done = first; done < this.taken; done++) {
      for (let corner = 3 * triangles[done]; corner < 3 * triangles[done] + 3; corner++) {
        for (let side = 0; side < 2; side++) {
          const place = points[3 * corners[corner] + ((axis + 1 + side) % 3)];
          bounds[side] = Math.min(bounds[side], place);
          bounds[side + 2] = Math.max(bounds[side + 2], place);
        }
        const other = neighbours[corner];
        if (other >= 0 && chartOf[other] < 0 && sign * facets[4 * other + axis] > LEAST_COSINE) this.take(other, axis);
      }
    }
    const [u, v] = [Math.round(bounds[0]) - PADDING, Math.round(bounds[1]) - PADDING];
    const [width, height] = [Math.round(bounds[2]) + PADDING + 1 - u, Math.round(bounds[3]) + PADDING + 1 - v];
    return { axis, first, end: this.taken, u, v, width, height, left: 0, top: 0 };
  }

  /** Adds a triangle to the chart in hand, unless that has been there at another depth. */
  private take(triangle: number, axis: number): void {
    const column = (this.middle(triangle, (axis + 1) % 3) / OVERLAP_SQUARE) & (OVERLAP_GRID - 1);
    const row = (this.middle(triangle, (axis + 2) % 3) / OVERLAP_SQUARE) & (OVERLAP_GRID - 1);
    const square = column + OVERLAP_GRID * row;
    const depth = this.middle(triangle, axis);
    const chart = this.charts.length;
    if (this.squareCharts[square] === chart && Math.abs(this.squareDepths[square] - depth) > 3 * OVERLAP_SQUARE) return;
    this.squareCharts[square] = this.chartOf[triangle] = chart;
    this.squareDepths[square] = depth;
    this.triangles[this.taken++] = triangle;
  }

  private middle(triangle: number, axis: number): number {
    const { points, corners } = this.surface;
    const at = 3 * triangle;
    return (
      (points[3 * corners[at] + axis] + points[3 * corners[at + 1] + axis] + points[3 * corners[at + 2] + axis]) / 3
    );
  }
}

export function unwrap(surface: Surface, arena: Arena): Unwrapping {
  const grower = new ChartGrower(surface, arena);
  // Triangles that face an axis squarely seed charts first.
  grower.seed(0.9);
  grower.seed(0);
  const { charts, triangles, neighbours, chartOf } = grower;
  return { charts, triangles, neighbours, chartOf, ...pack(charts) };
}

/** Lists a chart's triangles that have an edge on its border, at the start of `list`. */
export function rimOf(
  { first, end }: Chart,
  { triangles, neighbours, chartOf }: Unwrapping,
  list: Uint32Array,
): Uint32Array {
  let count = 0;
  for (let at = first; at < end; at++) {
    const triangle = triangles[at];
    let isOnRim = false;
    for (let corner = 3 * triangle; corner < 3 * triangle + 3; corner++)
      isOnRim ||= neighbours[corner] < 0 || chartOf[neighbours[corner]] !== chartOf[triangle];
    if (isOnRim) list[count++] = triangle;
  }
  return list.subarray(0, count);
}
