// What other packages' WebAssembly kernels see of this one.
export { cellMask, cornerX, cornerY, cornerZ, packCorner, ROWS_AT } from './corner.js';
