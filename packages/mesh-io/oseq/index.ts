export { edgeOf, SequenceBlock } from './block.js';
export {
  BLOCK_CAPACITY,
  BORDER_EDGE,
  CUT_EDGE,
  ENTERING_EDGE,
  FINEST_LEVEL,
  LAST_USE,
  LEAVING_EDGE,
} from './constants.js';
export { damaged, isOseq, type OseqHeader, type SequenceTraits } from './header.js';
export { openOseq, OseqReader, type OseqFile } from './oseq-reader.js';
export { OseqWriter } from './oseq-writer.js';
