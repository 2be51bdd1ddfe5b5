// The entry point of the WebAssembly kernel.
export { moveSome, startSurvey, surveySome, trianglesByRankAddress } from './active-tree.js';
export { buildBatch } from './batch.js';
export { aimCamera, cameraAddress, exceedsTau } from './pixel-error.js';
export { placeArrays } from './pool.js';
export { gather, hasMoreNodes, regionChanged, regionLastLeaf, rewindRegions, startRegion } from './region.js';
