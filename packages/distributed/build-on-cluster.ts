import { buildInSizes, SIZES, type BuildOptions, type BuildResult } from '../octree/index.js';
import { QueueRunner, type RedisOptions } from './queue-runner.js';
import type { ClusterReport } from './work-log.js';
import { memoryBesideQueue } from './worker.js';

export interface ClusterBuildOptions extends BuildOptions, RedisOptions {}

export interface ClusterBuildResult extends BuildResult {
  cluster: ClusterReport;
}

/**
 * Like `build`, and with the same bytes, but workers run the tasks. They must see the inputs and `tmp` at the same
 * paths.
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
