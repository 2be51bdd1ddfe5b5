// The entry point of the WebAssembly kernel.
export { assignTriangles } from './assign.js';
export { addRecords, clusterCount, Kept, keptCount, openClusters, openSums } from './clusters.js';
export { sortClusters } from './cluster-order.js';
export { attachTriangles, Crown, crownLinks, makeCrown, pullCrown } from './crown.js';
export { addTop, endLeafOf, firstLeafOf, openForest } from './forest.js';
export { addLeaves, pullLeaves } from './leaves.js';
export { addField, HandedDown, PageJob } from '../../format/index.js';
export { encodeBelowCrown, encodeFilledPage } from './encode.js';
export { groupFrontier, weighFrontier, weightBetween } from './page-groups.js';
export { emptyPage, fillPage, pageRoots, writeFrontier } from './pages.js';
export { openPull, rootAt } from './pull.js';
export { configure, endRange, setTextured, startRange } from './task.js';
