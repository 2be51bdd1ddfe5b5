// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/format';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  configure(depth: number, latticeDepth: number, coloured: boolean, faceColoured: boolean): void;
  decode(roots: number, links: Address, streams: Address, end: Address, vertices: number): number;
  pageAddress(): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'format', base64: KERNEL_BASE64 };

/** The size of the kernel's `Decoding`, and each field's index in an array of the field's own size. */
export const DECODING_LAYOUT = {
  bytes: 44,
  words: 11,
  word: {
    nodes: 0,
    firstLeaf: 1,
    leafCount: 2,
    firstChild: 3,
    firstTriangle: 4,
    frontier: 5,
    corners: 6,
    repeats: 7,
    faceColours: 8,
    nodeCount: 9,
    frontierCount: 10,
  },
} as const;

/** The size of the kernel's `NodeWords`, and each field's index in an array of the field's own size. */
export const NODE_WORDS_LAYOUT = {
  bytes: 24,
  words: 6,
  word: { x: 0, y: 1, z: 2, normal: 3, colour: 4, sizes: 5 },
} as const;
