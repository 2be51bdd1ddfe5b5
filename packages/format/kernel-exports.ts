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
  bytes: 140,
  words: 35,
  word: {
    rootCount: 0,
    nodeCount: 1,
    nodes: 2,
    firstLeaf: 3,
    leafCount: 4,
    firstChild: 5,
    expanded: 6,
    expandedCount: 7,
    seatAxes: 8,
    firstTriangle: 9,
    frontier: 10,
    frontierCount: 11,
    triangleCount: 12,
    repeatedCount: 13,
    sharpCount: 14,
    corners: 15,
    repeats: 16,
    faceColours: 17,
    heirs: 18,
    rootFields: 19,
    nodeFields: 20,
    faceFields: 21,
    inherited: 22,
    inheritedCount: 23,
    inheritedFrom: 24,
    inheritedTriangle: 25,
    inheritedCorners: 26,
    inheritedHeirs: 27,
    childCount: 28,
    childRoots: 29,
    handedEnds: 30,
    handedDown: 31,
    links: 32,
    nextLink: 33,
    linksEnd: 34,
  },
} as const;
