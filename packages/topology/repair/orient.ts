import type { Job, Run } from '../../disk/index.js';
import type { Vector } from '../../geometry/index.js';
import { gatherBySet, type SetTable } from '../sets/gather.js';
import { joinSeams, labelsOf, type NodeSets } from '../sets/join-seams.js';
import { shareOut } from '../sets/keyed-runs.js';
import type { Soup } from '../tiles/soup.js';
import { CAVITY_WORDS, CROSS_RAYS, CROSSING_WORDS, MARK_CAVITIES } from './cavities.js';
import { JUDGE_COMPONENTS, PATCH_WORDS, PROBE_WORDS, SURVEY_PATCHES } from './components.js';
import { COMPONENT_WORDS, type TileRepair } from './repair-tile.js';

export interface Orientation {
  repairOf: (tile: number) => TileRepair;
  cavities: number;
  unorientableComponents: number;
}

/** Works out which faces to turn over. Faces from number `firstFill` on have no say. */
export async function orientSoup(
  soup: Soup,
  job: Job,
  { origin, firstFill }: { origin: Vector; firstFill: number },
): Promise<Orientation> {
  const { idLimit, sizes } = soup.plan;
  const prefix = job.scratch.path('patches');
  const tiles = await soup.runPhase('orienting', SURVEY_PATCHES, (source) => ({
    source,
    origin,
    idLimit,
    firstFill,
    path: `${prefix}.${source.index}`,
  }));
  const sides = await joinSeams(job, {
    name: 'sides',
    phase: 'joining components',
    tiles,
    keyLimit: idLimit,
    grain: sizes.target,
    sided: true,
  });
  const shares = await gatherBySet(job, sides, { phase: 'gathering components', prefix, words: PATCH_WORDS });
  const components = {
    prefix: job.scratch.path('components'),
    starts: shares.map(({ from }) => from / 2),
    words: COMPONENT_WORDS,
  };
  const judged = await job.runPhase('judging components', JUDGE_COMPONENTS, shares.length, (index) => ({
    share: shares[index],
    tiling: soup.target.tiling,
    path: `${components.prefix}.${index}`,
  }));
  const closed = judged.reduce((sum, share) => sum + share.closed, 0);
  const nested =
    closed > 1
      ? await findCavities(soup, job, { sides, components, probes: judged.flatMap(({ probes }) => probes) })
      : undefined;
  return {
    repairOf: (tile) => ({ labels: labelsOf(sides, tile), components, cavities: nested?.table, firstFill }),
    cavities: nested?.count ?? 0,
    unorientableComponents: sides.evenRoots - sides.oddRoots,
  };
}

async function findCavities(
  soup: Soup,
  job: Job,
  { sides, components, probes }: { sides: NodeSets; components: SetTable; probes: Run[] },
): Promise<{ table: SetTable; count: number }> {
  const keyLimit = sides.firstNodes[soup.tiles] / 2;
  const crossings = await soup.runPhase('finding cavities', CROSS_RAYS, (source) => ({
    source,
    components,
    keyLimit,
    labels: labelsOf(sides, source.index),
    probes: { paths: probes.map(({ path }) => path), words: PROBE_WORDS, bins: soup.tiles },
    prefix: job.scratch.path(`crossings.${source.index}`),
  }));
  const shares = shareOut(crossings, { words: CROSSING_WORDS, keyLimit }, 4 * soup.plan.sizes.target);
  const table = { prefix: job.scratch.path('cavities'), starts: shares.map(({ from }) => from), words: CAVITY_WORDS };
  const counts = await job.runPhase('marking cavities', MARK_CAVITIES, shares.length, (index) => ({
    share: shares[index],
    path: `${table.prefix}.${index}`,
  }));
  return { table, count: counts.reduce((sum, count) => sum + count, 0) };
}
