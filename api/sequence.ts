// What `import … from 'octolod/sequence'` offers. See docs/sequence.md.
export {
  chain,
  createSequence,
  measureSequence,
  openSequence,
  saveSequence,
  type BoundaryData,
  type ChainOptions,
  type EdgeKind,
  type Sequence,
  type SequenceFileOptions,
  type SequenceFileWriter,
  type SequenceInfo,
  type SequenceWriter,
  type SurfaceMeasures,
  type TriangleKind,
} from '../packages/sequence/index.js';
