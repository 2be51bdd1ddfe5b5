import type { WorkerOptions } from './worker.js';

/**
 * Runs the tasks of every `buildOnCluster` that uses the same Redis, until `signal` aborts. It outlasts builds and
 * restarts of Redis, and resolves to the number of tasks that it finished.
 *
 * @example
 * import { runWorker } from 'octolod/cluster';
 *
 * const { tasks } = await runWorker({ redis: 'redis://127.0.0.1', signal: AbortSignal.timeout(2000) });
 * console.log(`${tasks} tasks finished`);
 */
export async function runWorker(options: WorkerOptions): Promise<{ tasks: number }> {
  // Loaded here, because a build has no use for the schemas.
  const [{ serveTasks }, { buildTasks }] = await Promise.all([import('./worker.js'), import('./build-tasks.js')]);
  return serveTasks(buildTasks, options);
}
