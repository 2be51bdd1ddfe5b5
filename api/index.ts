// What `import … from 'octolod'` offers: one function for each command. A released name stays for ever, so add only
// what users need.
import {
  checkMesh,
  sliceMesh,
  type CheckOptions,
  type CheckResult,
  type SliceOptions,
  type SliceResult,
} from '../packages/topology/index.js';

export {
  build,
  modelInfo,
  verify,
  type BuildOptions,
  type BuildResult,
  type ModelInfo,
  type VerifyOptions,
  type VerifyResult,
} from '../packages/octree/index.js';
export type { SheetOptions, TextureSummary } from '../packages/texture/index.js';
export type { JobOptions, Progress } from '../packages/disk/index.js';
export { OctolodError, type ErrorCode } from '../packages/errors/index.js';
export type { Box, UpAxis, Vector } from '../packages/geometry/index.js';
export { meshInfo, type MeshInfo, type ReadOptions } from '../packages/mesh-io/index.js';
export {
  convert,
  smooth,
  type ConvertOptions,
  type ConvertResult,
  type SmoothOptions,
  type SmoothResult,
} from '../packages/sequence/index.js';
export {
  publish,
  serve,
  type ModelServer,
  type PublishOptions,
  type PublishResult,
  type ServeOptions,
} from '../packages/server/index.js';
export { triangulate, type TriangulateOptions, type TriangulateResult } from '../packages/simplicial/index.js';
export {
  exportMesh,
  simplify,
  type ExportOptions,
  type OutputResult,
  type SimplifyOptions,
  type TriangleCount,
} from '../packages/simplify/index.js';
export type { CheckOptions, CheckResult, DefectKind, SliceOptions, SliceResult } from '../packages/topology/index.js';

// These types leave out the size of tiles, which only tests set.

/**
 * Welds a mesh of any size and reports its topology: holes, non-manifold places, orientation, area, volume and genus.
 * Defects are counted in the result, and do not make it reject.
 *
 * @example
 * import { check } from 'octolod';
 *
 * const { watertight, holes, volume } = await check('statue.ply');
 * console.log(watertight ? `volume ${volume}` : `${holes} holes`);
 */
export const check: (inputs: string | readonly string[], options?: CheckOptions) => Promise<CheckResult> = checkMesh;

/**
 * Cuts a mesh with one plane (`at`) or with parallel ones (`step`), and writes the contours in the mesh's own
 * coordinates. The output's extension chooses SVG or JSON.
 *
 * @example
 * import { slice } from 'octolod';
 *
 * const { layers, contours } = await slice('statue.ply', 'layers.svg', { step: 0.25, axis: 'y' });
 * console.log(`${contours} contours in ${layers} layers`);
 */
export const slice: (
  inputs: string | readonly string[],
  output: string,
  options: SliceOptions,
) => Promise<SliceResult> = sliceMesh;
export { exportTileset, type TilesetOptions, type TilesetResult } from '../packages/tileset/index.js';
