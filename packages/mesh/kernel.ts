import type { Arena } from '../disk/index.js';
import { instantiate, noAddressSpace } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

/** Starts the WebAssembly from assembly/ in a task's arena, of which it takes nothing. */
export function kernelIn({ memory }: Arena): Kernel {
  if (!memory) throw noAddressSpace();
  return instantiate(KERNEL, memory);
}
