import { RunSet, type Job } from '../disk/index.js';
import type { TreeSettings } from './settings.js';
import { splitTask } from './split-task.js';
import { rangesOf, WHOLE_GRID, type Cell, type CellRange } from './tile-plan.js';
import { tileTask, type Tile } from './tile-task.js';

export const TILES_PHASE = 'tiles';

export interface PlacedTile extends Tile {
  start: Cell;
}

interface Level {
  name: string;
  runs: RunSet;
  starts: Cell[];
  range: CellRange;
  /** Of the phase's work. */
  share: number;
}

/**
 * Finishes every tile, splitting those that prove too full, and removes the runs. Returns the tiles that have leaves,
 * in order.
 */
export async function finishTiles(
  job: Job,
  { runs, starts }: Pick<Level, 'runs' | 'starts'>,
  settings: TreeSettings,
): Promise<PlacedTile[]> {
  const { folder } = job.scratch;
  let done = 0;

  async function finishLevel(level: Level): Promise<PlacedTile[]> {
    const ranges = rangesOf(level.starts, level.range);
    const share = level.share / ranges.length;
    const tiles = await job.map(ranges.length, async (bin): Promise<PlacedTile[]> => {
      const name = `${level.name}.${bin}`;
      const input = { records: level.runs.select(bin), range: ranges[bin], settings };
      const tile = input.records.paths.length > 0 ? await job.run(tileTask, name, { ...input, folder, name }) : 'empty';
      if (tile === 'too full') {
        const pieces = await job.run(splitTask, name, { ...input, prefix: job.scratch.path(`${name}.run`) });
        const pieceRuns = new RunSet(pieces.runs, { words: runs.shape.words, bins: pieces.starts.length });
        return finishLevel({ name, runs: pieceRuns, starts: pieces.starts, range: ranges[bin], share });
      }
      job.phases.report(TILES_PHASE, Math.min(1, (done += share)));
      return tile === 'empty' ? [] : [{ ...tile, start: ranges[bin].start }];
    });
    job.scratch.remove(...level.runs.paths);
    return tiles.flat();
  }

  job.phases.report(TILES_PHASE, 0);
  return finishLevel({ name: 'tile', runs, starts, range: WHOLE_GRID, share: 1 });
}
