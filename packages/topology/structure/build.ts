import { RunSet, withJob, type JobOptions } from '../../disk/index.js';
import { openMesh } from '../../mesh-io/index.js';
import type { TileOptions } from '../tiles/read-soup.js';
import { checkWeldOptions, weldMesh, weldPhases, type WeldChanges, type WeldOptions } from '../weld/weld.js';
import { offsetsOf, type TopologyCounts } from './file.js';
import { FACE_WORDS, LINK_TILE, SEND_FACES, WRITE_TOPOLOGY } from './link-tile.js';

export interface BuildTopologyOptions extends JobOptions, WeldOptions {}

export interface BuildTopologyResult extends TopologyCounts, WeldChanges {}

/** Welds a mesh of any size, and writes its loop edge-use structure to a file for `openTopology`. */
export async function buildTopology(
  paths: string | readonly string[],
  output: string,
  options: BuildTopologyOptions & TileOptions = {},
): Promise<BuildTopologyResult> {
  checkWeldOptions(options);
  const inputs = [paths].flat();
  return withJob({ inputs, output }, options, async (job) => {
    const mesh = await openMesh(inputs, job, { subdivisionLimit: 0 });
    job.phases.expect({ ...weldPhases(options), 'sharing faces': 1, linking: 3, writing: 2 });
    const welded = await weldMesh(mesh, job, options);
    const { vertices, triangles: faces, tiles } = welded;
    const bytes = offsetsOf({ vertices, faces, edges: 1.5 * faces }).end;
    job.requireSpace({ scratch: job.scratch.size() + bytes, output: bytes });
    const sent = await job.runPhase('sharing faces', SEND_FACES, tiles.length, (index) => ({ welded, index }));
    const posted = new RunSet(sent.flat(), { words: FACE_WORDS, bins: tiles.length });
    const links = await job.runPhase('linking', LINK_TILE, tiles.length, (index) => ({
      welded,
      index,
      received: posted.select(index),
    }));
    const [edges] = await job.runPhase('writing', WRITE_TOPOLOGY, 1, () => ({
      welded,
      links: links.flat(),
      path: job.stage(output),
    }));
    return { vertices, faces, edges, ...welded.changes };
  });
}
