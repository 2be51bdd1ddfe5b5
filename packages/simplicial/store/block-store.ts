// Coded records in fixed blocks (Blandford et al., section 6). Each label has a head block. A
// longer record goes on in blocks from a pool, and the one-byte pointer to each is the number of
// the hash probe that found it free.
//
//   head of label 7          pool block hash(7, 0x12)
//   [ 6 bytes of code |12] → [ the rest, then zeros ]
//
// Code ends with a nibble from 8 up, or with zeros. So a last byte from 0x10 to 0x7f is a pointer.
import type { Memory } from '../memory.js';
import type { RecordCoder } from './nibble-code.js';

const FIRST_PROBE = 0x10;
const PROBE_END = 0x80;
const SMALLEST_POOL = 64;
const POOL_GROWTH = 1.5;

export interface BlockSizes {
  headBytes: number;
  blockBytes: number;
  /** The size of the pool at first. It grows when every probe fails, at about 90% full. */
  blocksPerLabel: number;
}

const isPointer = (byte: number): boolean => byte >= FIRST_PROBE && byte < PROBE_END;

/** Blocks that are named by a key and a probe. A head's key is its label; a pool block's is `~block`. */
class Pool {
  readonly bytes: Uint8Array;
  readonly taken: Uint8Array;
  private readonly blocksPerHash: number;

  constructor(
    readonly blocks: number,
    blockBytes: number,
    memory: Memory,
  ) {
    this.bytes = memory.uint8(blocks * blockBytes);
    this.taken = memory.uint8(Math.ceil(blocks / 8)).fill(0);
    this.blocksPerHash = blocks / 2 ** 31;
  }

  blockAt(key: number, probe: number): number {
    const mixed = Math.imul(key, 0x9e3779b1) + Math.imul(probe, 0x7feb352d);
    return ((Math.imul(mixed ^ (mixed >>> 15), 0x846ca68b) >>> 1) * this.blocksPerHash) | 0;
  }

  /** Takes a free block and returns its probe, or 0 if there is none. */
  take(key: number): number {
    const { taken } = this;
    for (let probe = FIRST_PROBE; probe < PROBE_END; probe++) {
      const block = this.blockAt(key, probe);
      if (taken[block >> 3] & (1 << (block & 7))) continue;
      taken[block >> 3] |= 1 << (block & 7);
      return probe;
    }
    return 0;
  }

  free(block: number): void {
    this.taken[block >> 3] &= ~(1 << (block & 7));
  }
}

export class BlockStore {
  private readonly headBytes: number;
  private readonly blockBytes: number;
  private readonly heads: Uint8Array;
  private pool: Pool;
  /** Heads from this label on have never been written, so spare labels touch no memory. */
  private clearedLabels = 0;

  constructor(
    labels: number,
    sizes: BlockSizes,
    private readonly memory: Memory,
  ) {
    this.headBytes = sizes.headBytes;
    this.blockBytes = sizes.blockBytes;
    this.heads = memory.uint8(labels * sizes.headBytes);
    this.pool = new Pool(Math.max(SMALLEST_POOL, Math.ceil(labels * sizes.blocksPerLabel)), sizes.blockBytes, memory);
  }

  /** Every allocated byte, in use or not. */
  get byteLength(): number {
    return this.heads.length + this.pool.bytes.length + this.pool.taken.length;
  }

  /** Gathers a record into the coder's bytes, and returns its length with padding. */
  read(label: number, coder: RecordCoder): number {
    if (label >= this.clearedLabels) return 0;
    const { pool, blockBytes, heads, headBytes } = this;
    let { bytes } = coder;
    let length = 0;
    for (let at = label * headBytes; length < headBytes;) bytes[length++] = heads[at++];
    for (let key = label; isPointer(bytes[length - 1]);) {
      const block = pool.blockAt(key, bytes[--length]);
      coder.reserve(length + blockBytes);
      bytes = coder.bytes;
      for (let at = block * blockBytes, end = at + blockBytes; at < end;) bytes[length++] = pool.bytes[at++];
      key = ~block;
    }
    return length;
  }

  /** Replaces a record with the first `length` of `bytes`. */
  write(label: number, bytes: Uint8Array, length: number): void {
    if (label >= this.clearedLabels) this.clearHeadsPast(label);
    while (!this.tryToWrite(label, bytes, length)) this.growPool();
  }

  private clearHeadsPast(label: number): void {
    const end = label + 1024;
    this.heads.fill(0, this.clearedLabels * this.headBytes, end * this.headBytes);
    this.clearedLabels = Math.min(end, this.heads.length / this.headBytes);
  }

  /** Reuses the record's blocks as far as they go. On failure the chain is cut short, but sound. */
  private tryToWrite(label: number, bytes: Uint8Array, length: number): boolean {
    const { pool, blockBytes } = this;
    let target = this.heads;
    let at = label * this.headBytes;
    let last = at + this.headBytes - 1;
    let key = label;
    let done = 0;
    let pointer = target[last];
    while (length - done > last + 1 - at) {
      const reused = isPointer(pointer);
      if (!reused) pointer = pool.take(key);
      while (at < last) target[at++] = bytes[done++];
      target[last] = pointer;
      if (pointer === 0) return false;
      const block = pool.blockAt(key, pointer);
      target = pool.bytes;
      at = block * blockBytes;
      last = at + blockBytes - 1;
      key = ~block;
      pointer = reused ? target[last] : 0;
    }
    while (done < length) target[at++] = bytes[done++];
    while (at <= last) target[at++] = 0;
    while (isPointer(pointer)) {
      const block = pool.blockAt(key, pointer);
      pool.free(block);
      pointer = pool.bytes[(block + 1) * blockBytes - 1];
      key = ~block;
    }
    return true;
  }

  /**
   * Moves every chain to a larger pool. That is at most two thirds full, so 112 probes all fail less than once in 10¹⁹.
   */
  private growPool(): void {
    const { pool: old, blockBytes, headBytes } = this;
    const pool = new Pool(Math.ceil(old.blocks * POOL_GROWTH), blockBytes, this.memory);
    for (let label = 0; label < this.clearedLabels; label++) {
      let holder = this.heads;
      let last = (label + 1) * headBytes - 1;
      for (let oldKey = label, key = label; isPointer(holder[last]);) {
        const oldBlock = old.blockAt(oldKey, holder[last]);
        holder[last] = pool.take(key);
        const block = pool.blockAt(key, holder[last]);
        for (let byte = 0; byte < blockBytes; byte++)
          pool.bytes[block * blockBytes + byte] = old.bytes[oldBlock * blockBytes + byte];
        holder = pool.bytes;
        last = (block + 1) * blockBytes - 1;
        oldKey = ~oldBlock;
        key = ~block;
      }
    }
    this.pool = pool;
  }
}
