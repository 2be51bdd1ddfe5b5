export { clipToBox } from './indexed/clip.js';
export {
  FACE_ROW_AT,
  filesOf,
  floatsOf,
  indexedBytes,
  joinMeshes,
  MeshBuilder,
  vertexLayout,
  type IndexedFormat,
  type IndexedMesh,
} from './indexed/indexed-mesh.js';
export { MeshOutput, type MeshCounts, type MeshSource } from './indexed/mesh-output.js';
export { openIndexed, openNormals } from './indexed/open-indexed.js';
export { dropUnused, renumber } from './indexed/renumber.js';
export { resolveFaces } from './indexed/resolve-faces.js';
export { faceOwnerOf, SeamReceiver, SeamSender, type Seams } from './indexed/seams.js';
export { normalsTask, withNormals } from './indexed/with-normals.js';
export { holdsDoubles, writeMesh } from './indexed/write-mesh.js';
export { boxAround, boxHolds, comparePoints, copyPoint, emptyBox, growBox, plainBox } from './points/box.js';
export { hashPoint, PointSet } from './points/point-set.js';
export { LEAF_POINTS, PointTree, sortIntoTree } from './points/point-tree.js';
export { countUp, findRoot, unite } from './points/union-find.js';
export { manifoldTask } from './manifold/make-manifold.js';
export { CellSnapper } from './tiles/cell-snapper.js';
export { boundsOf, inBounds, type KdOptions, type KdRegion } from './tiles/kd-plan.js';
export type { KdTiling } from './tiles/kd-tiling.js';
export { WHOLE_GRID, type Cell, type CellRange, type MortonOptions } from './tiles/morton-plan.js';
export { loadKdTiling } from './tiles/planners.js';
export {
  coordinateShift,
  coordinatesOf,
  copyWords,
  doublesOf,
  POINT_TYPES,
  recordLayout,
  type Coordinates,
  type RecordLayout,
} from './tiles/records.js';
export { splitTileTask, type Split, type SplitInput } from './tiles/split-task.js';
export { planRegions, TileStore, TOO_FULL, type Tile } from './tiles/tile-store.js';
export { readTile, TileWriter } from './tiles/tile-writer.js';
