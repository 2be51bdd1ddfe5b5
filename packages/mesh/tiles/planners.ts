import { statSync } from 'node:fs';
import { permitted, readJsonFile, writeJsonFile } from '../../disk/index.js';
import type { KdOptions, KdRegion } from './kd-plan.js';
import { KD_PLANNER, KdTiling } from './kd-tiling.js';
import type { CellRange, MortonOptions } from './morton-plan.js';
import { MORTON_PLANNER } from './morton-tiling.js';
import type { Planner, Tiling } from './tiling.js';

/** Names a planner, with its options. */
export type PlannerOptions = MortonOptions | KdOptions;

export type RegionOf<Options extends PlannerOptions> = Options extends MortonOptions ? CellRange : KdRegion;

export const plannerOf = <Options extends PlannerOptions>({ kind }: Options): Planner<RegionOf<Options>, Options> =>
  (kind === 'morton' ? MORTON_PLANNER : KD_PLANNER) as Planner<unknown, unknown> as Planner<RegionOf<Options>, Options>;

interface SavedTiling<Options extends PlannerOptions> {
  planner: Options;
  regions: RegionOf<Options>[];
}

/** A tiling can have tens of thousands of regions, so tasks get it as a file. */
export function saveTiling<Options extends PlannerOptions>(path: string, tiling: SavedTiling<Options>): void {
  writeJsonFile(path, tiling);
}

/** A thread's tasks mostly share one tiling. A worker outlives its jobs, so the path alone does not identify it. */
let latest: { stamp: string; tiling: Tiling } | undefined;

export function loadTiling(path: string): Tiling {
  const { ino, ctimeMs, size } = statSync(permitted(path));
  const stamp = `${path} ${ino} ${ctimeMs} ${size}`;
  if (latest?.stamp !== stamp) {
    const { planner, regions } = readJsonFile<SavedTiling<PlannerOptions>>(path);
    latest = { stamp, tiling: plannerOf(planner).tiling(regions) };
  }
  return latest.tiling;
}

export function loadKdTiling(path: string): KdTiling {
  const tiling = loadTiling(path);
  if (!(tiling instanceof KdTiling)) throw new Error(`${path} is not a k-d tiling`);
  return tiling;
}
