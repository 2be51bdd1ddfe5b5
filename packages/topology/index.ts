export { checkMesh, type CheckOptions, type CheckResult } from './check/check.js';
export type { DefectKind } from './check/defects.js';
export { sliceMesh, type SliceOptions, type SliceResult } from './slice/slice.js';
export { buildTopology, type BuildTopologyOptions, type BuildTopologyResult } from './structure/build.js';
export { openTopology, type OpenTopologyOptions, type Topology } from './structure/topology.js';
export { ON_BORDER } from './tiles/links.js';
export { indexTiles } from './weld/index-tiles.js';
export { convertMesh, type ConvertMeshOptions, type ConvertMeshResult } from './weld/convert.js';
export {
  checkWeldOptions,
  weldMesh,
  weldPhases,
  type WeldChanges,
  type WeldedMesh,
  type WeldOptions,
} from './weld/weld.js';
export { readWeldedTile, weldedTileBytes, type WeldedTile } from './weld/welded-tile.js';
