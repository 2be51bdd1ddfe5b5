export {
  BLOCK_CAPACITY,
  BORDER_EDGE,
  CUT_EDGE,
  edgeOf,
  ENTERING_EDGE,
  LAST_USE,
  LEAVING_EDGE,
  SequenceBlock,
} from './block.js';
export { damaged, isOseq, type OseqHeader, type SequenceTraits } from './header.js';
export { openOseq, OseqReader, splitOseq, type OseqFile, type OseqRange } from './oseq-reader.js';
export { OseqWriter } from './oseq-writer.js';
export { FINEST_LEVEL } from './vertex-words.js';
