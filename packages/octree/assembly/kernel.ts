// The entry point of the WebAssembly kernel.
export { assignTriangles } from './assign.js';
export { addRecords } from './add-records.js';
export { clusterCount, Kept, keptCount, openClusters, openSums } from './clusters.js';
export { sortClusters } from './cluster-order.js';
export { Crown, crownLinks, makeCrown } from './crown.js';
export { addCrown, numberCorners, openMerge, placeLoose, pullCrowns } from './merge.js';
export { addTop, endLeafOf, fetchTrees, firstLeafOf, openForest } from './forest.js';
export { endOfBoundary, pullLeaves } from './leaves.js';
export { addField, HandedDown, PageJob } from '../../format/index.js';
export { encodeBelowCrown, encodeFilledPage } from './encode.js';
export { openOwners, reserveRows } from './owners.js';
export { groupFrontier, weighFrontier, weightBetween } from './page-groups.js';
export { emptyPage, fillPage, pageRoots, writeFrontier } from './pages.js';
export { openPull, rootAt } from './pull.js';
export { configure, endRange, setTextured, startRange } from './task.js';
