// `octolod/cluster`: apart from the rest, so that only its users load BullMQ.
export {
  buildOnCluster,
  runWorker,
  type ClusterBuildOptions,
  type ClusterBuildResult,
  type ClusterReport,
  type WorkerOptions,
} from '../packages/distributed/index.js';
