export type { AtlasOptions } from './atlas-options.js';
export { exportMesh, type ExportOptions } from './export/export.js';
export type { OutputOptions, OutputResult, TriangleCount } from './output.js';
export { simplify, type SimplifyOptions } from './simplify.js';
