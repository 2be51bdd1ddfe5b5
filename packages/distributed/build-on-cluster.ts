import { buildInSizes, SIZES, type BuildOptions, type BuildResult } from '../octree/index.js';
import { memoryBesideQueue } from './memory.js';
import { QueueRunner, type RedisOptions } from './queue-runner.js';
import type { ClusterReport } from './work-log.js';

export interface ClusterBuildOptions extends BuildOptions, RedisOptions {}

export interface ClusterBuildResult extends BuildResult {
  cluster: ClusterReport;
}

/**
 * Builds the same bytes as `build`, but has workers run the tasks: see `runWorker`. They must see the inputs and `tmp`
 * at the same paths. The result's `cluster` says where the time went.
 *
 * @example
 * import { buildOnCluster, runWorker } from 'octolod/cluster';
 *
 * const [redis, stopper] = ['redis://127.0.0.1', new AbortController()];
 * const worker = runWorker({ redis, signal: stopper.signal });
 * const { triangles, cluster } = await buildOnCluster('statue.ply', 'statue.olod', { redis });
 * console.log(`${triangles} triangles, on ${cluster.workers} workers`);
 * stopper.abort();
 * await worker;
 */
export async function buildOnCluster(
  inputs: string | readonly string[],
  output: string,
  options: ClusterBuildOptions,
): Promise<ClusterBuildResult> {
  const memory = memoryBesideQueue(options.memory);
  const runner = new QueueRunner(options);
  const result = await buildInSizes([inputs].flat(), output, { ...options, memory, runner }, SIZES);
  return { ...result, cluster: runner.log.report() };
}
