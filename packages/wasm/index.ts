export { EmbeddedKernel } from './embedded-kernel.js';
export { instantiate, instantiateInArena, noAddressSpace, type Address, type KernelCode } from './instantiate.js';
