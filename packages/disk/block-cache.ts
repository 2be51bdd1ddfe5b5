import type { Arena } from './arena.js';

const NONE = -1;

/** Fills a slot with a block. */
export type BlockLoader = (block: number, slot: number) => void;

/**
 * Keeps the latest blocks of a file or table in a fixed number of slots. The caller owns the slots' memory, and so
 * chooses the size of a block and whether it is held raw or decoded. Any block can go in any slot, and the one that
 * was loaded longest ago makes way. Blocks are numbered from 0 to 2³¹ − 1.
 *
 * @example
 * const bytes = arena.uint8(slots * 4096);
 * const cache = new BlockCache(slots, arena, (block, slot) =>
 *   reader.read(bytes.subarray(4096 * slot, 4096 * (slot + 1)), 4096 * block),
 * );
 * const value = bytes[4096 * cache.slotOf(position >> 12) + (position & 4095)];
 */
export class BlockCache {
  /** A chained hash table: the first slot of each chain, and for each slot the next one and its block. */
  private readonly chains: Int32Array;
  private readonly next: Int32Array;
  private readonly blocks: Int32Array;
  private readonly hashShift: number;
  private oldest = 0;

  /** Takes at most 40 bytes per slot from the arena. */
  constructor(
    readonly slots: number,
    arena: Pick<Arena, 'int32'>,
    private readonly load: BlockLoader,
  ) {
    this.hashShift = Math.clz32(4 * slots);
    this.chains = arena.int32(2 ** (32 - this.hashShift));
    this.next = arena.int32(slots);
    this.blocks = arena.int32(slots);
    this.clear();
  }

  /** The slot that holds a block, which is loaded first if need be. That may evict any other block. */
  slotOf(block: number): number {
    const slot = this.find(block);
    return slot === NONE ? this.admit(block) : slot;
  }

  /** The slot that holds a block, or −1. */
  find(block: number): number {
    let slot = this.chains[this.chainOf(block)];
    while (slot !== NONE && this.blocks[slot] !== block) slot = this.next[slot];
    return slot;
  }

  clear(): void {
    this.chains.fill(NONE);
    this.blocks.fill(NONE);
  }

  private chainOf(block: number): number {
    return Math.imul(block, 0x9e3779b1) >>> this.hashShift;
  }

  private admit(block: number): number {
    const slot = this.oldest;
    // The slot is empty while it loads, so a load that throws leaves the cache consistent.
    if (this.blocks[slot] !== NONE) this.evict(slot);
    this.load(block, slot);
    const chain = this.chainOf(block);
    this.blocks[slot] = block;
    this.next[slot] = this.chains[chain];
    this.chains[chain] = slot;
    this.oldest = (slot + 1) % this.slots;
    return slot;
  }

  private evict(slot: number): void {
    const { chains, next, blocks } = this;
    const chain = chains[this.chainOf(blocks[slot])];
    // The oldest slot is the last of its chain.
    if (chain === slot) chains[this.chainOf(blocks[slot])] = NONE;
    else for (let at = chain; at !== NONE; at = next[at]) if (next[at] === slot) next[at] = NONE;
    blocks[slot] = NONE;
  }
}
