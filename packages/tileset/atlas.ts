// Paints a tile's atlas from the model's sheets.
import type { Arena } from '../disk/index.js';
import { texelSize } from '../sheets/index.js';
import { Finding, type TextureSampler } from '../texture/index.js';
import type { Chart, Unwrapping } from './charts.js';
import { COLOUR_AT, VERTEX_SIZE, type TileMesh } from './tile-mesh.js';

/** Texels this far outside a chart are sampled on its surface, continued. Bilinear filtering reads them. */
const FRINGE = 1.5;

export interface AtlasSource {
  mesh: TileMesh;
  /** The vertices in texels of `level`. */
  points: Float64Array;
  facets: Float64Array;
  sampler: TextureSampler;
  level: number;
}

class Painter {
  readonly rgb: Uint8Array;
  private readonly isPainted: Uint8Array;
  private readonly point = new Float64Array(3);
  private readonly normal = new Float64Array(3);
  /** For each corner, its weight as a plane over the texels: at (0, 0), and the steps along u and v. */
  private readonly weights = new Float64Array(9);
  private readonly texel: number;
  private triangle = 0;
  /** The first and the last row and column that are left to paint of the triangle. */
  private row = 0;
  private lastRow = 0;
  private readonly columns = new Float64Array(2);
  private fringe = 0;

  constructor(
    private readonly source: AtlasSource,
    private readonly unwrapping: Unwrapping,
    arena: Arena,
  ) {
    this.isPainted = arena.uint8(unwrapping.width * unwrapping.height).fill(0);
    this.rgb = arena.uint8(3 * this.isPainted.length).fill(128);
    this.texel = texelSize(source.sampler.texture, source.level);
  }

  async paint(chart: Chart): Promise<void> {
    const { neighbours, chartOf } = this.unwrapping;
    const isOnRim = (triangle: number): boolean =>
      [0, 1, 2].some((corner) => chartOf[neighbours[3 * triangle + corner]] !== chartOf[triangle]);
    for (const [triangles, fringe] of [
      [chart.triangles, 1e-6],
      [chart.triangles.filter(isOnRim), FRINGE],
    ] as const) {
      for (const triangle of triangles) {
        this.start(chart, triangle, fringe);
        while (!this.paintRows(chart)) await this.source.sampler.load();
      }
    }
    this.spread(chart);
  }

  private start({ axis }: Chart, triangle: number, fringe: number): void {
    const { mesh, points, facets } = this.source;
    const { weights, columns } = this;
    const [uAxis, vAxis] = [(axis + 1) % 3, (axis + 2) % 3];
    let [low, high] = [Infinity, -Infinity];
    let doubledArea = 0;
    columns.set([Infinity, -Infinity]);
    for (let corner = 0; corner < 3; corner++) {
      const own = 3 * mesh.corners[3 * triangle + corner];
      const from = 3 * mesh.corners[3 * triangle + ((corner + 1) % 3)];
      const to = 3 * mesh.corners[3 * triangle + ((corner + 2) % 3)];
      const stepU = (weights[3 * corner + 1] = points[from + vAxis] - points[to + vAxis]);
      const stepV = (weights[3 * corner + 2] = points[to + uAxis] - points[from + uAxis]);
      weights[3 * corner] = -stepU * points[from + uAxis] - stepV * points[from + vAxis];
      doubledArea =
        stepU * (points[own + uAxis] - points[from + uAxis]) + stepV * (points[own + vAxis] - points[from + vAxis]);
      low = Math.min(low, points[own + vAxis]);
      high = Math.max(high, points[own + vAxis]);
      columns[0] = Math.min(columns[0], points[own + uAxis] - fringe);
      columns[1] = Math.max(columns[1], points[own + uAxis] + fringe);
      this.normal[corner] = facets[4 * triangle + corner];
    }
    for (let at = 0; at < 9; at++) weights[at] /= doubledArea;
    this.triangle = triangle;
    this.fringe = fringe;
    this.row = Math.ceil(low - fringe);
    this.lastRow = doubledArea === 0 ? -Infinity : Math.floor(high + fringe);
  }

  /** Returns false if it must wait for sheets. It then goes on from the same row. */
  private paintRows(chart: Chart): boolean {
    for (const { weights, fringe } = this; this.row <= this.lastRow; this.row++) {
      let first = this.columns[0];
      let last = this.columns[1];
      for (let at = 0; at < 9; at += 3) {
        const step = weights[at + 1];
        const start = weights[at] + weights[at + 2] * this.row + fringe * (Math.abs(step) + Math.abs(weights[at + 2]));
        if (step > 0) first = Math.max(first, -start / step);
        else if (step < 0) last = Math.min(last, -start / step);
      }
      if (!this.paintRow(chart, Math.ceil(first), Math.floor(last))) return false;
    }
    return true;
  }

  private paintRow(chart: Chart, first: number, last: number): boolean {
    const { point, normal, rgb, isPainted, texel, row } = this;
    const { sampler, level, points, mesh } = this.source;
    const { origin } = sampler.texture;
    const { axis } = chart;
    const uAxis = (axis + 1) % 3;
    const vAxis = (axis + 2) % 3;
    const corner = 3 * mesh.corners[3 * this.triangle];
    const slope = -normal[uAxis] / normal[axis];
    const rowDepth = points[corner + axis] - ((row - points[corner + vAxis]) * normal[vAxis]) / normal[axis];
    const rowStart = (chart.top + row - chart.v) * this.unwrapping.width + chart.left - chart.u;
    point[vAxis] = origin[vAxis] + texel * row;
    for (let u = first; u <= last; u++) {
      const at = rowStart + u;
      if (isPainted[at]) continue;
      point[uAxis] = origin[uAxis] + texel * u;
      point[axis] = origin[axis] + texel * (rowDepth + slope * (u - points[corner + uAxis]));
      const finding = sampler.sample(point, normal, level);
      if (finding === Finding.NotLoaded) return false;
      for (let channel = 0; channel < 3; channel++)
        rgb[3 * at + channel] =
          0.5 + (finding === Finding.Painted ? sampler.rgb[channel] : this.cornerColour(u, channel));
      isPainted[at] = 1;
    }
    return true;
  }

  private cornerColour(u: number, channel: number): number {
    const { vertices, corners } = this.source.mesh;
    let sum = 0;
    let total = 0;
    for (let corner = 0, at = 0; corner < 3; corner++, at += 3) {
      const weight = Math.max(0, this.weights[at] + this.weights[at + 1] * u + this.weights[at + 2] * this.row);
      sum += weight * vertices[corners[3 * this.triangle + corner] * VERTEX_SIZE + COLOUR_AT + channel];
      total += weight;
    }
    return sum / total;
  }

  /** Fills the rest of a chart's rectangle with the nearest colour in each row, so that mipmaps show no seam. */
  private spread({ left, top, width, height }: Chart): void {
    const { rgb, isPainted } = this;
    const stride = this.unwrapping.width;
    const fill = (from: number, to: number, source: number): void => {
      for (let at = 3 * from; at < 3 * to; at += 3) {
        rgb[at] = rgb[3 * source];
        rgb[at + 1] = rgb[3 * source + 1];
        rgb[at + 2] = rgb[3 * source + 2];
      }
    };
    const copyRow = (to: number, from: number): unknown => rgb.copyWithin(3 * to, 3 * from, 3 * (from + width));
    let lastFilled = -1;
    for (let row = 0, start = top * stride + left; row < height; row++, start += stride) {
      let previous = -1;
      for (let at = start; at < start + width; at++) {
        if (!isPainted[at]) continue;
        if (at - previous > 1) {
          const middle = previous < 0 ? start : (previous + at + 1) >> 1;
          if (previous >= 0) fill(previous + 1, middle, previous);
          fill(middle, at, at);
        }
        previous = at;
      }
      if (previous < 0) {
        if (lastFilled >= 0) copyRow(start, lastFilled);
        continue;
      }
      fill(previous + 1, start + width, previous);
      for (let above = 1; lastFilled < 0 && above <= row; above++) copyRow(start - above * stride, start);
      lastFilled = start;
    }
  }
}

/** Rows of red, green and blue. */
export async function paintAtlas(source: AtlasSource, unwrapping: Unwrapping, arena: Arena): Promise<Uint8Array> {
  const painter = new Painter(source, unwrapping, arena);
  for (const chart of unwrapping.charts) await painter.paint(chart);
  return painter.rgb;
}
