// The entry point of the WebAssembly kernel. It has no constants in memory, so it can share an arena that is in use.
export { gatherFloats } from './gather.js';
export { decodeBlock } from './oseq-block.js';
export { lastFault } from './oseq-symbols.js';
export { BlockWork } from './oseq-work.js';
export { boundFloats, copyFaces } from './records.js';
export { readDecimals, readTriangles, skipLines, stoppedAt } from './plain-lines.js';
