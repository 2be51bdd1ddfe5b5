// The hot loops of baking run as WebAssembly, from assembly/, in the memory of the task's arena.
import type { Arena } from '../disk/index.js';
import { instantiateInArena, type Address } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

export type { Address, Kernel };

/** What assembly/host.ts declares. Only a kernel that samples images needs the first, and sheets the second. */
export interface KernelHost {
  loadTile?: (image: number, tile: number, target: Address) => void;
  findSides?: (level: number, x: number, y: number, z: number, sides: Address) => boolean;
}

/** The arena must be empty. */
export function loadKernel(arena: Arena, host: KernelHost = {}): Kernel {
  const kernel = instantiateInArena(KERNEL, arena, { loadTile: () => undefined, findSides: () => false, ...host });
  kernel.openTriangles();
  return kernel;
}
