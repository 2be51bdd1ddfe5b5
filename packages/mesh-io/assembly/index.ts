// What other packages' WebAssembly kernels see of this one.
export { BLOCK_CAPACITY, ENTERING_EDGE, LAST_USE, LEAVING_EDGE } from '../oseq/constants.js';
