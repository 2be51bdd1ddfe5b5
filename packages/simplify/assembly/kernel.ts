// The entry point of the WebAssembly kernel. It has no constants in memory, so it can share an arena that is in use.
export { roundToLattice, sumTriangles } from './cells.js';
export { addShape } from './shapes.js';
