export { EmbeddedKernel } from './embedded-kernel.js';
export { instantiate, instantiateInArena, type Address, type KernelCode } from './instantiate.js';
