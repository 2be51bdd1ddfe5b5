// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/octree';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addCrown(crown: Address, leafBase: number): void;
  addField(steps: number, isLabel: boolean, isPerFace: boolean): void;
  addRecords(records: Address, stride: number, count: number, fieldValues: Address, kept: number): number;
  addTop(root: Address): Address;
  assignTriangles(count: number, numbers: Address, parents: Address): number;
  clusterCount(): number;
  configure(depth: number, latticeDepth: number, coloured: boolean, faceColoured: boolean): void;
  crownLinks(crown: Address): Address;
  emptyPage(): void;
  encodeBelowCrown(frontier: Address, roots: number, childRoots: Address, childCount: number): Address;
  encodeFilledPage(inherited: Address, inheritedCount: number, childRoots: Address, childCount: number): Address;
  endLeafOf(node: Address): number;
  endOfBoundary(): Address;
  endRange(x: number, y: number, z: number): void;
  fetchTrees(first: Address, last: Address): void;
  fillPage(roots: number, budget: number): void;
  firstLeafOf(node: Address): number;
  groupFrontier(count: number, ties: Address, groups: number, ends: Address): number;
  keptCount(): number;
  makeCrown(budget: number): Address;
  numberCorners(crown: Address, leafBase: number, links: Address): void;
  openClusters(capacity: number, kept: Address, keptCapacity: number): void;
  openForest(capacity: number): void;
  openMerge(capacity: number): void;
  openOwners(capacity: number): void;
  openPull(): void;
  openSums(): void;
  pageRoots(): Address;
  placeLoose(crown: Address): void;
  pullCrowns(): void;
  pullLeaves(order: Address, numbers: Address, boundary: Address): number;
  reserveRows(total: number): void;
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
  bytes: 24,
  words: 6,
  word: { rootCount: 0, nodeCount: 1, triangleCount: 2, linkCount: 3, looseCount: 4, rootsBefore: 5 },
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
  bytes: 56,
  words: 14,
  word: {
    nodes: 0,
    roots: 1,
    count: 2,
    triangleCount: 3,
    inherited: 4,
    inheritedCount: 5,
    childRoots: 6,
    childCount: 7,
    body: 8,
    bodyEnd: 9,
    links: 10,
    linksEnd: 11,
    handedDown: 12,
    handedEnds: 13,
  },
} as const;
