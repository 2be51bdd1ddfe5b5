import { writeJsonFile, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { MAX_PAGE_TRIANGLES } from '../format/index.js';
import type { Unit } from './draft.js';
import type { TileEntry } from './leaf-directory.js';
import { mergeTask } from './merge-task.js';
import { roomWithFields, sizesForRound, type TreeSettings } from './settings.js';
import { WHOLE_GRID, type Cell } from '../mesh/index.js';
import type { PlacedTile } from './tiles.js';

export const MERGE_PHASE = 'merge';
/**
 * The most triangles that one merge takes. Those of a surface, which spread over many pages, fit the smallest arena.
 */
const MERGE_TRIANGLES = MAX_PAGE_TRIANGLES / 2;

interface Crowned extends Unit {
  start: Cell;
  leafBase: number;
}

/** The tree, as drafts: the root's merge first, then each round of merges before it, and last the tiles. */
export interface Drafts {
  rounds: Unit[][];
  /** The path of the table of tiles. */
  table: string;
}

/**
 * Merges neighbouring crowns, round after round, until one task can finish the tree with a root page of `rootBytes`.
 */
export async function mergeCrowns(
  job: Job,
  tiles: readonly PlacedTile[],
  settings: TreeSettings,
  rootBytes: number,
): Promise<Drafts> {
  const { folder } = job.scratch;
  const table = job.scratch.path('tiles.json');
  let leaves = 0;
  let round: Crowned[] = tiles.map((tile) => ({ ...tile, leafBase: (leaves += tile.leaves) - tile.leaves }));
  writeJsonFile(
    table,
    round.map(({ name, start, leafBase }): TileEntry => ({ name, start, leafBase })),
  );

  const rounds = [round],
    mergeTriangles = Math.floor(MERGE_TRIANGLES * roomWithFields(settings.fields.length));
  for (let last = false; !last; rounds.unshift(round)) {
    job.phases.report(MERGE_PHASE, 1 - 1 / rounds.length);
    const groups = groupCrowns(round, settings.sizes.mergeNodes, mergeTriangles);
    if (groups.length === round.length && round.length > 1) {
      throw new OctolodError(
        'limit',
        `more than ${mergeTriangles} triangles each span a large part of the model, so it has no coarse form: subdivide them, or check that the faces are not scrambled`,
      );
    }
    const isLast = (last = groups.length === 1);
    round = await job.map(groups.length, async (index) => {
      const group = groups[index],
        name = `merge.${rounds.length}.${index}`;
      // Empty tiles have left gaps, which these ranges take in.
      const start = index === 0 ? WHOLE_GRID.start : group[0].start;
      const unit = await job.run(mergeTask, name, {
        crowns: group.map((crown) => ({ name: crown.name, leafBase: crown.leafBase })),
        range: { start, end: groups[index + 1]?.[0].start ?? null },
        rootBytes: isLast ? rootBytes : null,
        settings: { ...settings, sizes: sizesForRound(settings.sizes, groups.length) },
        folder,
        table,
        name,
      });
      return { ...unit, start, leafBase: 0 };
    });
  }
  job.phases.report(MERGE_PHASE, 1);
  return { rounds, table };
}

/** Groups of about equal size, so that threads share the work. */
function groupCrowns(crowns: readonly Crowned[], mergeNodes: number, mergeTriangles: number): Crowned[][] {
  const total = crowns.reduce((sum, crown) => sum + crown.crownNodes, 0);
  const even = total / Math.ceil(total / mergeNodes);
  const groups: Crowned[][] = [];
  let nodes = 0,
    triangles = 0;
  for (const crown of crowns) {
    const group = groups.at(-1);
    if (!group || (nodes >= even && group.length > 1) || triangles + crown.crownTriangles > mergeTriangles) {
      groups.push([]);
      nodes = triangles = 0;
    }
    groups[groups.length - 1].push(crown);
    nodes += crown.crownNodes;
    triangles += crown.crownTriangles;
  }
  return groups;
}
