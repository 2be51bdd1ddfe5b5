// The sweeps of a refinement pass run as WebAssembly, from assembly/.
import { EmbeddedKernel } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

export type { Kernel };

export const loadKernel = (): EmbeddedKernel<Kernel> => new EmbeddedKernel(KERNEL);
