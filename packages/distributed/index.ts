export { buildOnCluster, type ClusterBuildOptions, type ClusterBuildResult } from './build-on-cluster.js';
export type { ClusterReport } from './work-log.js';
export { runWorker, type WorkerOptions } from './worker.js';
