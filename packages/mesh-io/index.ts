export type {
  FaceBatch,
  MeshLayout,
  MeshTarget,
  MeshWriter,
  OutputFormat,
  OutputMaterial,
  VertexBatch,
} from './mesh-writer.js';
export type { Colouring, Mesh, MeshPart, MeshScan, MeshSummary, TriangleBatch } from './mesh.js';
export { checkOutput, createMeshWriter, outputFormatOf, stageMesh } from './writers/formats.js';
export {
  glanceAtMesh,
  measureMesh,
  measureTask,
  meshInfo,
  type FieldInfo,
  type MeshInfo,
  type MeshMeasures,
} from './measure-mesh.js';
export { inspectTask, parseTask, tallyTask } from './open-tasks.js';
export { unzipTask } from './unzip.js';
export { guessUp } from './placement.js';
export { openMesh } from './open-mesh.js';
export { openTables } from './open-tables.js';
export { blocksOfRecords } from './source.js';
export type { Slot, StoredField } from './tables/layout.js';
export { openPoints, readPoints, type PointBatch, type PointCloud } from './points.js';
export { readSettings, type ReadOptions } from './read-options.js';
export { wholeNumbersTask } from './float-labels.js';
export { bytesToRead, readPart, readPiece } from './read-part.js';
export { closeMesh, scanMesh } from './scan-mesh.js';
export { surveyTask } from './survey.js';
export { answerTask, requestTask } from './tables/join.js';
export { probeTask } from './tables/probe.js';
export { Scalar } from './tables/scalar.js';
export { bakeTask, countBakedTask, coverageTask } from './textures/bake-tasks.js';
export { tiffHeader } from './images/plain-tiff.js';
export { TexelCache } from './textures/texel-cache.js';
export { imageTask } from './textures/image-tasks.js';
export { decodeImages, sizeImages, type Image, type ShrunkImage } from './textures/images.js';
export { FIRST_TILE, TILES_PER_ROW, type Texture, type Wrap } from './textures/texture.js';
export { readTile, TILE_BYTES, type ImageSize, type TiledImage } from './textures/tiled-image.js';
export { hasTextures, texturesOf } from './source.js';
export { HAS_TEXTURE, STYLE_VALUE } from './tables/layout.js';
export { OpenFiles } from './tables/open-files.js';
export type { StyledBatch } from './tables/polygons.js';
export { limitedCodeLengths } from './oseq/huffman.js';
export * from './oseq/index.js';
export { stageMaterials } from './writers/mtl.js';
export { ByteSink } from './writers/byte-sink.js';
export { Extent, unionOf } from './extent.js';
export type { PointOptions } from './point-text/columns.js';
export { toLinear } from './colour.js';
export { checkMetadata } from './metadata.js';
