import { instantiate } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

const kernels = new WeakMap<WebAssembly.Memory, Kernel>();

/** The package's kernel in an arena's memory. It keeps nothing there between calls, so all readers share it. */
export function kernelIn(memory: WebAssembly.Memory): Kernel {
  const kernel = kernels.get(memory) ?? instantiate(KERNEL, memory);
  kernels.set(memory, kernel);
  return kernel;
}
