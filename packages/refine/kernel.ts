// The sweeps of a refinement pass run as WebAssembly, from assembly/.
import { EmbeddedKernel } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

export type RefineKernel = EmbeddedKernel<Kernel>;

/** `noteChange` hears of each range of leaves over which the cut's vertices change. */
export function loadKernel(noteChange: (firstLeaf: number, endLeaf: number) => void = () => undefined): RefineKernel {
  return new EmbeddedKernel(KERNEL, { noteChange });
}
