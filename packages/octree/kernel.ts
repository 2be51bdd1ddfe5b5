// The hot loops of a build run as WebAssembly, from assembly/, in the memory of the task's arena.
import type { Arena } from '../disk/index.js';
import { addFields } from '../format/index.js';
import { instantiateInArena, type Address } from '../wasm/index.js';
import { KERNEL, type Kernel } from './kernel-exports.js';
import type { CellRange } from '../mesh/index.js';
import type { TreeSettings } from './settings.js';

export type { Address, Kernel };

/** The arena must be empty. */
export const loadKernel = (arena: Arena): Kernel => instantiateInArena(KERNEL, arena);

/** A kernel for the trees over a range of cells. */
export function loadTreeKernel(
  arena: Arena,
  { depth, latticeDepth, colouring, fields, isTextured }: TreeSettings,
  { start, end }: CellRange,
): Kernel {
  const kernel = loadKernel(arena);
  kernel.configure(depth, latticeDepth, colouring !== 'none', colouring === 'face');
  addFields(kernel, fields);
  kernel.setTextured(isTextured);
  kernel.openPull();
  kernel.startRange(...start);
  if (end) kernel.endRange(...end);
  return kernel;
}
