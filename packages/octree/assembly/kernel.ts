// The entry point of the WebAssembly kernel.
export { assignTriangles } from './assign.js';
export { addRecords, clusterCount, Kept, keptCount, openClusters, openSums, writeClusterCodes } from './clusters.js';
export { attachTriangles, Crown, crownLinks, makeCrown, pullCrown } from './crown.js';
export { addTop, endLeafOf, firstLeafOf, openForest, unpagedUnder } from './forest.js';
export { addLeaves, pullLeaves } from './leaves.js';
export { addField, HandedDown, PageJob } from '../../format/index.js';
export { encodeBelowCrown, encodeFilledPage } from './encode.js';
export { fillPage, pageRoots, writeFrontier } from './pages.js';
export { openPull, rootAt } from './pull.js';
export { configure, endRange, setTextured, startRange } from './task.js';
