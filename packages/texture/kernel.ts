// The hot loops of baking run as WebAssembly, from assembly/, in the memory of the task's arena.
import type { Arena } from '../disk/index.js';
import { instantiateInArena, type Address } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

export type { Address, Kernel };

export type TileLoader = (image: number, tile: number, target: Address) => void;

/** The arena must be empty. Only a kernel that samples images needs `loadTile`. */
export function loadKernel(arena: Arena, loadTile: TileLoader = () => undefined): Kernel {
  const kernel = instantiateInArena(KERNEL, arena, { loadTile });
  kernel.openTriangles();
  return kernel;
}
