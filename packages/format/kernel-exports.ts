// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/format';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addField(steps: number, isLabel: boolean, isPerFace: boolean): void;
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

/** The size of the kernel's `NodeField`, and each field's index in an array of the field's own size. */
export const NODE_FIELD_LAYOUT = { bytes: 16, words: 4, double: { value: 0, error: 1 } } as const;

/** The size of the kernel's `NodeWords`, and each field's index in an array of the field's own size. */
export const NODE_WORDS_LAYOUT = {
  bytes: 24,
  words: 6,
  word: { x: 0, y: 1, z: 2, normal: 3, colour: 4, sizes: 5 },
} as const;

/** The size of the kernel's `PageArrays`, and each field's index in an array of the field's own size. */
export const PAGE_ARRAYS_LAYOUT = {
  bytes: 124,
  words: 31,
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
    repeatedCount: 10,
    corners: 11,
    repeats: 12,
    faceColours: 13,
    heirs: 14,
    rootFields: 15,
    nodeFields: 16,
    faceFields: 17,
    inherited: 18,
    inheritedCount: 19,
    inheritedFrom: 20,
    inheritedTriangle: 21,
    inheritedCorners: 22,
    inheritedHeirs: 23,
    childCount: 24,
    childRoots: 25,
    handedEnds: 26,
    handedDown: 27,
    links: 28,
    nextLink: 29,
    linksEnd: 30,
  },
} as const;
