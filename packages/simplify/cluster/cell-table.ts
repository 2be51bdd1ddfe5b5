import type { Arena } from '../../disk/index.js';
import { instantiate, noAddressSpace, type Address } from '../../wasm/index.js';
import { KERNEL, type Kernel } from '../kernel-exports.js';

/** A key and its hash slots. */
export const KEY_BYTES = 28;

/** Numbers the cells of a grid in the order in which they are met. */
export class CellTable {
  /** Each cell's lowest lattice point. */
  readonly keys: Int32Array;
  protected readonly kernel: Kernel;

  /** A cell is 2^shift lattice steps wide. */
  constructor(
    readonly capacity: number,
    shift: number,
    arena: Arena,
  ) {
    if (!arena.memory) throw noAddressSpace();
    this.kernel = instantiate(KERNEL, arena.memory);
    this.keys = arena.int32(3 * capacity);
    // The hash table stays at most half full.
    const slotBits = Math.ceil(Math.log2(2 * Math.max(1, capacity)));
    this.kernel.setUpCells(shift, capacity, this.keys.byteOffset, arena.take(4 << slotBits), slotBits);
  }

  get count(): number {
    return this.kernel.cellCount();
  }

  /** The number of the cell around the lattice point at an address, or −1 if it is new and there is no room. */
  cellOf(point: Address): number {
    return this.kernel.cellOf(point);
  }

  /** Adds to `counts` how many of some points lie in each cell. Both are in the arena, and the cells must fit. */
  countPoints(points: Int32Array, counts: Uint32Array): void {
    this.kernel.countPoints(points.byteOffset, points.length / 3, counts.byteOffset);
  }
}
