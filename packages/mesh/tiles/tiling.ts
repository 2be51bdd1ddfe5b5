import type { Arena } from '../../disk/index.js';
import type { RecordFormat } from './records.js';

/**
 * Copies each of the first `count` records of `batch` to `copies`, once for every tile that holds one of its points,
 * and puts each copy's tile in `tiles`. Returns the number of copies.
 */
export type Router = (batch: Uint32Array, count: number, copies: Uint32Array, tiles: Uint16Array) => number;

/** Regions of space that do not overlap, arranged for finding the one that holds a point. */
export interface Tiling {
  readonly tiles: number;
  /** Points outside all the regions go nowhere. The router's arrays must be in `arena`. */
  router(format: RecordFormat, arena: Arena): Router;
}

export interface PlanRequest<Region> {
  /** The x, y, z of points in the region, spread like the records. It may be rearranged. */
  sample: Int32Array | Float64Array;
  region: Region;
  /** Roughly how many tiles to make. */
  tiles: number;
  /** Says that the region is known to be too full, so that it is cut wherever possible. */
  mustCut?: boolean;
}

/** One way to cut space into tiles. Its regions and options are plain data. */
export interface Planner<Region, Options> {
  /** All of space. */
  readonly whole: Region;
  /** Cuts a region into pieces that hold equally many of the sample's points. */
  plan(request: PlanRequest<Region>, options: Options, arena: Arena): Region[];
  /** Returns a test of the point that starts at `points[at]`. */
  holds(region: Region): (points: Float64Array, at: number) => boolean;
  /** The regions come from `plan`, in order, and any of them may have been replaced by its own pieces. */
  tiling(regions: readonly Region[]): Tiling;
}
