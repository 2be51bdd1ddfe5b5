// The entry point of the WebAssembly kernel.
export { BuiltBatch, CompactVertex, FullVertex } from './batch-layouts.js';
export { buildBatch, startBatches } from './batch.js';
export { DepthSample, drawDepthPicture } from './depth-picture.js';
export {
  attachPage,
  blockBytes,
  childRecord,
  choosePage,
  detachPage,
  repaintPage,
  StagedPage,
  stagedPageAddress,
} from './install.js';
export { collapsingCount, cutTriangles, finishCollapses, moveCut, setScope, setThresholds } from './move.js';
export { aimCamera, exceedsTau } from './pixel-error.js';
export { listRegion, regionNodes } from './region.js';
export {
  addedByRankAddress,
  startRankedSurvey,
  startSteadySurvey,
  surveyCulled,
  surveyFoundWork,
  surveySome,
  trianglesByRankAddress,
} from './survey.js';
export { openTree, PageRecord } from './tree.js';
export { builtBatchAddress, setSharpness, setVertexLayout } from './vertices.js';
export { cameraAddress } from './view-space.js';
export { sumVisibleErrors } from './visible-error.js';
