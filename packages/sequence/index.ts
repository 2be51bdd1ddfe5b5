export type { BoundaryData } from './boundary-data.js';
export { chain, type ChainOptions } from './chain.js';
export type { SequenceWriter } from './converter.js';
export {
  createSequence,
  openSequence,
  saveSequence,
  type SequenceFileOptions,
  type SequenceFileWriter,
  type SequenceInfo,
} from './files.js';
export { measureSequence, type SurfaceMeasures } from './measure.js';
export type { EdgeKind, Sequence, TriangleKind } from './sequence.js';
export { convert, type ConvertOptions, type ConvertResult } from './convert.js';
export { simplifyStream, type StreamOptions } from './simplify-stream.js';
export { smooth, type SmoothOptions, type SmoothResult } from './smooth.js';
export { isSequencePath } from './stream-output.js';
