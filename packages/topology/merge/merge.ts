// Vertex merging within a tolerance. Rock and Wozny merge each vertex with an earlier one that is near,
// which depends on the order of the triangles. Here any chain of near vertices becomes its least one.
import { RecordWriter, RunSet, type Job, type TaskKind } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { comparePoints, copyPoint } from '../../mesh/index.js';
import { gatherBySet } from '../sets/gather.js';
import { joinSeams, labelsOf } from '../sets/join-seams.js';
import { readShare, type Share } from '../sets/keyed-runs.js';
import type { Soup } from '../tiles/soup.js';
import { GROUP_VERTICES, MOVE_VERTICES, POINT_WORDS, SEND_HALO } from './merge-tile.js';

const ROW_WORDS = 6;

export function checkTolerance(tolerance: number): void {
  if (!Number.isFinite(tolerance) || tolerance < 0)
    throw new OctolodError('usage', `tolerance must be a distance of 0 or more, not ${tolerance}`);
}

/** Expected shares of the time, where reading takes 2. */
export const mergePhases = (tolerance: number): Record<string, number> =>
  tolerance > 0 ? { 'finding near vertices': 1, merging: 6, 'moving vertices': 2 } : {};

/** Returns a soup in which near vertices are equal, and how many vertices moved. The first soup is used up. */
export async function mergeVertices(soup: Soup, job: Job, tolerance: number): Promise<{ soup: Soup; moved: number }> {
  if (tolerance === 0) return { soup, moved: 0 };
  const { idLimit, sizes } = soup.plan;
  const prefixOf = (tile: number): string => job.scratch.path(`merge.${tile}`);
  const records = job.scratch.path('merge.points');
  const sent = await soup.runPhase('finding near vertices', SEND_HALO, (source) => ({
    source,
    tolerance,
    prefix: prefixOf(source.index),
  }));
  const halos = new RunSet(sent.flat(), { words: POINT_WORDS, bins: soup.tiles });
  const tiles = await soup.runPhase('merging', GROUP_VERTICES, (source) => ({
    source,
    tolerance,
    idLimit,
    prefix: prefixOf(source.index),
    halo: halos.select(source.index),
    records: `${records}.${source.index}`,
  }));
  const sets = await joinSeams(job, {
    name: 'merge',
    phase: 'joining near vertices',
    tiles,
    keyLimit: 3 * idLimit,
    grain: sizes.target,
  });
  const shares = await gatherBySet(job, sets, {
    phase: 'gathering near vertices',
    prefix: records,
    words: POINT_WORDS,
  });
  const table = { prefix: job.scratch.path('merge.least'), starts: shares.map(({ from }) => from), words: ROW_WORDS };
  await job.runPhase('choosing vertices', CHOOSE_POINTS, shares.length, (index) => ({
    share: shares[index],
    path: `${table.prefix}.${index}`,
  }));

  const merged = soup.successor('merged');
  const added = await soup.runPhase('moving vertices', MOVE_VERTICES, (source) => ({
    source,
    table,
    prefix: prefixOf(source.index),
    labels: labelsOf(sets, source.index),
    target: merged.target,
  }));
  soup.remove();
  await merged.add(added);
  return { soup: merged, moved: added.reduce((sum, { moved }) => sum + moved, 0) };
}

/** Writes the least point of each set. */
export const CHOOSE_POINTS: TaskKind<{ share: Share; path: string }, void> = {
  name: 'topology.choose-points',
  module: import.meta.url,
  run({ share, path }, { arena }) {
    const table = new RecordWriter(path, ROW_WORDS, arena);
    let [label, row] = [-1, 0];
    readShare(share, { prefix: path }, arena, (records, at, doubles) => {
      const first = records[at] !== label;
      label = records[at];
      if (first) row = table.reserveRow(label - share.from) / 2;
      if (first || comparePoints(doubles, at / 2 + 1, table.doubles, row) < 0)
        copyPoint(doubles, at / 2 + 1, table.doubles, row);
    });
    table.finish();
  },
};
