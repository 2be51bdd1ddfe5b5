// The entry point of the WebAssembly kernel. ../boundary.ts is the host.
export { enterEdges } from './edges.js';
export { SlotPool } from './slot-pool.js';
export { enterVertices, leaveBlock } from './vertices.js';
