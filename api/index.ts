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

/** Welds a mesh of any size and reports its topology. */
export const check: (inputs: string | readonly string[], options?: CheckOptions) => Promise<CheckResult> = checkMesh;
/** Cuts a mesh with parallel planes, and writes the contours as SVG or JSON. */
export const slice: (
  inputs: string | readonly string[],
  output: string,
  options: SliceOptions,
) => Promise<SliceResult> = sliceMesh;
