// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/format';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  configure(depth: number, latticeDepth: number, coloured: boolean, faceColoured: boolean): void;
  decodeVersion1(streams: Address, end: Address, leaves: number): void;
  decodeVersion2(streams: Address, end: Address, leaves: number): void;
  pageAddress(): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'format', base64: KERNEL_BASE64 };

/** The size of the kernel's `HandedDown`, and each field's index in an array of the field's own size. */
export const HANDED_DOWN_LAYOUT = {
  bytes: 16,
  words: 4,
  word: { median: 0, next: 1, previous: 2, origin: 3 },
} as const;

/** The size of the kernel's `NodeWords`, and each field's index in an array of the field's own size. */
export const NODE_WORDS_LAYOUT = {
  bytes: 24,
  words: 6,
  word: { x: 0, y: 1, z: 2, normal: 3, colour: 4, sizes: 5 },
} as const;

/** The size of the kernel's `PageArrays`, and each field's index in an array of the field's own size. */
export const PAGE_ARRAYS_LAYOUT = {
  bytes: 108,
  words: 27,
  word: {
    rootCount: 0,
    nodeCount: 1,
    nodes: 2,
    firstLeaf: 3,
    leafCount: 4,
    firstChild: 5,
    firstTriangle: 6,
    frontier: 7,
    frontierCount: 8,
    triangleCount: 9,
    corners: 10,
    repeats: 11,
    faceColours: 12,
    heirs: 13,
    inherited: 14,
    inheritedCount: 15,
    inheritedFrom: 16,
    inheritedTriangle: 17,
    inheritedCorners: 18,
    inheritedHeirs: 19,
    childCount: 20,
    childRoots: 21,
    handedEnds: 22,
    handedDown: 23,
    links: 24,
    nextLink: 25,
    linksEnd: 26,
  },
} as const;
