// The entry point of the WebAssembly kernel. ../boundary.ts is the host.
export { edgeCount, enterEdges, listOpenEdges } from './edges.js';
export { enterCorners, enterVertices, listOpenVertices } from './vertices.js';
