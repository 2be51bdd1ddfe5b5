import type { Address } from '../wasm/index.js';
import type { RefineKernel } from './kernel.js';

const ALIGNMENT = 16;
/** The kernel keeps addresses in signed 32-bit numbers. */
const MOST_BYTES = 2 ** 31 - 2 ** 26;
/** The kernel fetches memory up to this far past a block. */
const READ_AHEAD = 256;
/** Growing is slow in some browsers, so the memory grows by at least this share. */
const LEAST_GROWTH = 0.25;

const aligned = (bytes: number): number => ALIGNMENT * Math.ceil(bytes / ALIGNMENT);

/** Hands out blocks of a kernel's memory, from the end of the kernel's own arrays on. */
export class BlockPool {
  /** Free ranges, in order and never touching. The last has no end. */
  private readonly free: { start: Address; end: Address }[];
  private readonly base: Address;

  constructor(private readonly wasm: RefineKernel) {
    this.base = wasm.end;
    this.free = [{ start: this.base, end: Infinity }];
  }

  /** The first free block that ends within `limit` bytes of the pool's start. It may replace the memory's buffer. */
  allocate(bytes: number, limit = Infinity): Address | undefined {
    const size = aligned(bytes);
    const at = this.free.findIndex(({ start, end }) => end - start >= size);
    const range = this.free[at],
      { start } = range;
    if (start + size - this.base > Math.min(limit, MOST_BYTES) || !this.growTo(start + size + READ_AHEAD))
      return undefined;
    range.start += size;
    if (range.start === range.end) this.free.splice(at, 1);
    return start;
  }

  release(start: Address, bytes: number): void {
    const { free } = this;
    const at = free.findIndex((range) => range.start > start);
    free.splice(at, 0, { start, end: start + aligned(bytes) });
    for (const left of [at, at - 1]) {
      if (free[left]?.end === free[left + 1].start) free[left].end = free.splice(left + 1, 1)[0].end;
    }
  }

  /** False if the device has no more memory to give. */
  private growTo(end: Address): boolean {
    const size = this.wasm.memory.buffer.byteLength;
    try {
      if (end > size) this.wasm.growTo(Math.max(end, Math.min(MOST_BYTES, (1 + LEAST_GROWTH) * size)));
      return true;
    } catch {
      return false;
    }
  }
}
