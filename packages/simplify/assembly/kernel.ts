// The entry point of the WebAssembly kernel. It has no constants in memory, so it can share an arena that is in use.
export {
  cellCount,
  cellOf,
  clearCells,
  countPoints,
  findCells,
  roundToLattice,
  setUpCells,
  setUpShapes,
} from './cells.js';
export { addShapes, addSums, packSums } from './shapes.js';
