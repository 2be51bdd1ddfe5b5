// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/octree';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addField(steps: number, isLabel: boolean, isPerFace: boolean): void;
  addLeaves(order: Address, numbers: Address, boundary: Address): number;
  addRecords(records: Address, stride: number, count: number, fieldValues: Address, kept: number): number;
  addTop(root: Address): Address;
  assignTriangles(count: number, numbers: Address, leaves: number): number;
  attachTriangles(crown: Address, leafBase: number, links: Address): void;
  clusterCount(): number;
  configure(depth: number, latticeDepth: number, coloured: boolean, faceColoured: boolean): void;
  crownLinks(crown: Address): Address;
  emptyPage(): void;
  encodeBelowCrown(frontier: Address, roots: number, childRoots: Address, childCount: number): Address;
  encodeFilledPage(inherited: Address, inheritedCount: number, childRoots: Address, childCount: number): Address;
  endLeafOf(node: Address): number;
  endRange(x: number, y: number, z: number): void;
  fillPage(roots: number, budget: number): void;
  firstLeafOf(node: Address): number;
  groupFrontier(count: number, ties: Address, groups: number, ends: Address): number;
  keptCount(): number;
  makeCrown(budget: number): Address;
  openClusters(capacity: number, kept: Address, keptCapacity: number): void;
  openForest(capacity: number): void;
  openPull(): void;
  openSums(): void;
  pageRoots(): Address;
  pullCrown(crown: Address, leafBase: number, next: Address): void;
  pullLeaves(order: Address): number;
  rootAt(index: number): Address;
  setTextured(isTextured: boolean): void;
  sortClusters(order: Address): void;
  startRange(x: number, y: number, z: number): void;
  weighFrontier(frontier: Address, count: number): number;
  weightBetween(from: number, to: number): number;
  writeFrontier(start: Address): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'octree', base64: KERNEL_BASE64 };

/** The size of the kernel's `Crown`, and each field's index in an array of the field's own size. */
export const CROWN_LAYOUT = {
  bytes: 16,
  words: 4,
  word: { rootCount: 0, nodeCount: 1, triangleCount: 2, linkCount: 3 },
} as const;

/** The size of the kernel's `HandedDown`, and each field's index in an array of the field's own size. */
export const HANDED_DOWN_LAYOUT = {
  bytes: 16,
  words: 4,
  word: { median: 0, next: 1, previous: 2, origin: 3 },
} as const;

/** The size of the kernel's `Kept`, and each field's index in an array of the field's own size. */
export const KEPT_LAYOUT = { bytes: 20, words: 5, word: { a: 0, b: 1, c: 2, repeats: 3, colour: 4 } } as const;

/** The size of the kernel's `PageJob`, and each field's index in an array of the field's own size. */
export const PAGE_JOB_LAYOUT = {
  bytes: 52,
  words: 13,
  word: {
    nodes: 0,
    roots: 1,
    count: 2,
    inherited: 3,
    inheritedCount: 4,
    childRoots: 5,
    childCount: 6,
    body: 7,
    bodyEnd: 8,
    links: 9,
    linksEnd: 10,
    handedDown: 11,
    handedEnds: 12,
  },
} as const;
