export { buildOnCluster, type ClusterBuildOptions, type ClusterBuildResult } from './build-on-cluster.js';
export { runWorker } from './run-worker.js';
export type { ClusterReport } from './work-log.js';
export type { WorkerOptions } from './worker.js';
