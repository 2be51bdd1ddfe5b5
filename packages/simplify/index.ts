export { exportMesh, type ExportOptions } from './export/export.js';
export type { OutputResult, TriangleCount } from './output.js';
export { simplify, type SimplifyOptions } from './simplify.js';
