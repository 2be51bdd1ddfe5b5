import { loadKernel } from './kernel.js';
import { NONE, SLOT_WORDS } from './slots.js';

// Bytes of the side arrays for each slot. A known page has a slot or a root of its own, and an expansion has two
// children.
const STATE_BYTES = 1;
const PAGE_RANK_BYTES = 2;
const EXPANSION_BYTES = 24 / 2;
/** With the share of the side arrays that is ever written. */
export const SLOT_BYTES = 4 * SLOT_WORDS + 6;
/** Room for the root's expansion, and for loads that reach just past the last slot. */
const SLACK = 320;
/** Addresses stay below 2³¹. */
const MOST_SLOTS = 25_000_000;

/** The slots of `slots.ts`, in the memory of a kernel. The side arrays follow them, so growing copies only those. */
export class NodePool {
  readonly wasm = loadKernel();
  readonly kernel = this.wasm.exports;
  readonly memory = this.wasm.memory;
  words = new Int32Array(0);
  doubles = new Float64Array(0);
  /** By page: the highest rank of a node that needs it. */
  pageRanks = new Uint8Array(0);
  usedSlots = 0;
  private states = new Uint8Array(0);
  /** Free ranges, in order and never touching. The last has no end. */
  private readonly free = [{ start: 0, end: Infinity }];

  /**
   * Returns the first of `count` inactive slots that end within `limit`, or `NONE`. Call it only between passes: it may
   * replace the arrays.
   */
  allocate(count: number, limit: number): number {
    const at = this.free.findIndex(({ start, end }) => end - start >= count);
    const range = this.free[at],
      { start } = range;
    const most = Math.min(limit, MOST_SLOTS);
    if (start + count > most) return NONE;
    if (start + count > this.states.length && !this.grow(Math.min(most, 2 * (start + count)))) return NONE;
    range.start += count;
    if (range.start === range.end) this.free.splice(at, 1);
    this.usedSlots += count;
    this.states.fill(0, start, start + count);
    return start;
  }

  release(start: number, count: number): void {
    const { free } = this;
    const at = free.findIndex((range) => range.start > start);
    free.splice(at, 0, { start, end: start + count });
    for (const left of [at, at - 1]) {
      if (free[left]?.end === free[left + 1].start) free[left].end = free.splice(left + 1, 1)[0].end;
    }
    this.usedSlots -= count;
  }

  /** False if the device has no more memory to give. */
  private grow(wanted: number): boolean {
    const {
      memory,
      wasm: { end: start },
      states: { byteOffset, length },
    } = this;
    const slots = 8 * Math.ceil(wanted / 8);
    const states = start + 4 * SLOT_WORDS * slots + SLACK,
      pageRanks = states + STATE_BYTES * slots,
      expansions = pageRanks + PAGE_RANK_BYTES * slots;
    try {
      this.wasm.growTo(expansions + EXPANSION_BYTES * slots + SLACK);
    } catch {
      return false;
    }
    new Uint8Array(memory.buffer).copyWithin(states, byteOffset, byteOffset + length);
    this.words = new Int32Array(memory.buffer, start, SLOT_WORDS * slots);
    this.doubles = new Float64Array(memory.buffer, start, (SLOT_WORDS / 2) * slots);
    this.states = new Uint8Array(memory.buffer, states, slots);
    this.pageRanks = new Uint8Array(memory.buffer, pageRanks, PAGE_RANK_BYTES * slots);
    this.kernel.placeArrays(start, states, pageRanks, expansions);
    return true;
  }
}
