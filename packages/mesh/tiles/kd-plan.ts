// The k-d planner: a tile is a box, a leaf of a k-d tree. A box includes its lower sides and excludes its upper ones,
// so equal points always fall in the same tile.
import { boxAround } from '../points/box.js';
import { selectNth, type NumberedPoints, type Span } from '../points/select.js';
import type { PlanRequest } from './tiling.js';

/** A leaf of a k-d tree. The leaves in order, with their depths, say all there is to say about the tree. */
export interface KdRegion {
  /** The least x, y and z and then the greatest. JSON has no infinities, so an open side is null. */
  sides: (number | null)[];
  depth: number;
}

export interface KdOptions {
  kind: 'kd';
  /** The share of the points to leave below each cut. Default: as near to half as whole tiles allow. */
  balance?: number;
  /**
   * For points that are clustered on a grid with cells of this size. Cuts then fall on cell walls, and a region that
   * is only a few vertices across is left whole, since nearly all its triangles would straddle the cut.
   */
  cellSize?: number;
}

export const ALL_SPACE: KdRegion = { sides: [null, null, null, null, null, null], depth: 0 };

/** A cut that misses its aim by no more than this share of the points below it is good enough. */
const TOLERATED_MISS = 0.2;
const FEWEST_ACROSS = 4;

export const boundsOf = ({ sides }: KdRegion): Float64Array =>
  Float64Array.from(sides, (value, side) => value ?? (side < 3 ? -Infinity : Infinity));

/** Whether the point that starts at `points[at]` is in the region whose bounds start at `bounds[from]`. */
export function inBounds(bounds: Float64Array, from: number, points: ArrayLike<number>, at: number): boolean {
  return (
    points[at] >= bounds[from] &&
    points[at] < bounds[from + 3] &&
    points[at + 1] >= bounds[from + 1] &&
    points[at + 1] < bounds[from + 4] &&
    points[at + 2] >= bounds[from + 2] &&
    points[at + 2] < bounds[from + 5]
  );
}

interface Cut {
  axis: number;
  value: number;
  /** How many points of the whole sample come before the cut. */
  middle: number;
}

export function planBoxes(request: PlanRequest<KdRegion>, { balance, cellSize }: KdOptions): KdRegion[] {
  const { sample } = request;
  const points = sample instanceof Float64Array ? sample : Float64Array.from(sample);
  if (cellSize) for (let at = 0; at < points.length; at++) points[at] = cellSize * Math.floor(points[at] / cellSize);
  const set = { points, numbers: new Int32Array(points.length / 3) };

  const divide = (region: KdRegion, span: Span, tiles: number): KdRegion[] => {
    const { from, to } = span;
    if (tiles < 2 || to - from < 2) return [region];
    const wanted = from + Math.max(1, Math.floor((to - from) * (balance ?? (tiles >> 1) / tiles)));
    const cut = bestCut(set, span, wanted);
    if (!cut || (cellSize && !request.mustCut && isNarrow(points, span))) return [region];
    const { axis, value, middle } = cut;
    selectNth(set, span, middle, axis);
    const below = Math.min(tiles - 1, Math.max(1, Math.round((tiles * (middle - from)) / (to - from))));
    const half = (side: number): KdRegion => ({ sides: region.sides.with(side, value), depth: region.depth + 1 });
    return [
      ...divide(half(3 + axis), { from, to: middle }, below),
      ...divide(half(axis), { from: middle, to }, tiles - below),
    ];
  };
  return divide(request.region, { from: 0, to: set.numbers.length }, Math.ceil(request.tiles));
}

/** Across the widest axis, unless ties there keep the cut far from point number `wanted`. */
function bestCut(set: NumberedPoints, span: Span, wanted: number): Cut | undefined {
  const box = boxAround(set.points, span);
  const width = (axis: number): number => box[3 + axis] - box[axis];
  let best: Cut | undefined;
  for (const axis of [0, 1, 2].filter((axis) => width(axis) > 0).sort((a, b) => width(b) - width(a))) {
    const cut = nearestCut(set, span, wanted, axis);
    const miss = Math.abs(cut.middle - wanted);
    if (!best || miss < Math.abs(best.middle - wanted)) best = cut;
    if (miss <= TOLERATED_MISS * (wanted - span.from)) break;
  }
  return best;
}

/** Equal coordinates cannot be parted, so the cut goes just before or just after those that tie with `wanted`. */
function nearestCut(set: NumberedPoints, span: Span, wanted: number, axis: number): Cut {
  selectNth(set, span, wanted, axis);
  const tied = set.points[3 * wanted + axis];
  let before = span.from;
  let after = span.to;
  let next = Infinity;
  for (let point = span.from; point < span.to; point++) {
    const value = set.points[3 * point + axis];
    if (value < tied) before++;
    if (value > tied) {
      after--;
      next = Math.min(next, value);
    }
  }
  const cutBefore = after === span.to || (before > span.from && wanted - before <= after - wanted);
  return cutBefore ? { axis, value: tied, middle: before } : { axis, value: next, middle: after };
}

function isNarrow(points: Float64Array, { from, to }: Span): boolean {
  return [0, 1, 2].every((axis) => {
    const values = new Set<number>();
    for (let point = from; point < to && values.size < FEWEST_ACROSS; point++) values.add(points[3 * point + axis]);
    return values.size < FEWEST_ACROSS;
  });
}
