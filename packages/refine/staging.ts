// Copies a decoded page into the kernel's memory, for assembly/install.ts.
import { NODE_WORDS, type Page } from '../format/index.js';
import type { Address } from '../wasm/index.js';
import { STAGED_PAGE_LAYOUT } from './kernel-exports.js';
import type { RefineKernel } from './kernel.js';

type StagedArrays = Record<
  Exclude<keyof typeof STAGED_PAGE_LAYOUT.word, `${string}Count`> | 'leafCount',
  Int32Array | Float64Array
>;

/** Doubles come first, so that each array is aligned. */
function arraysOf(page: Page): StagedArrays {
  const { nodeCount, triangleCount, inheritedCount } = page;
  const ordinals = new Int32Array(nodeCount);
  for (let node = 0, splits = 0; node < nodeCount; node++) if (page.firstChild[node] !== 0) ordinals[node] = splits++;
  let at = 0;
  page.children.forEach(({ roots }, child) => {
    for (const end = at + roots; at < end; at++) ordinals[page.frontier[at]] = child;
  });
  return {
    firstLeaf: page.firstLeaf.subarray(0, nodeCount),
    leafCount: page.leafCount.subarray(0, nodeCount),
    corners: page.corners.subarray(0, 3 * triangleCount),
    inheritedCorners: page.inheritedCorners.subarray(0, 3 * inheritedCount),
    nodes: page.nodes.subarray(0, NODE_WORDS * nodeCount),
    firstChild: page.firstChild.subarray(0, nodeCount),
    firstTriangle: page.firstTriangle.subarray(0, nodeCount + 1),
    faceColours: page.faceColours.subarray(0, triangleCount),
    inheritedFrom: page.inheritedFrom.subarray(0, inheritedCount),
    inheritedTriangle: page.inheritedTriangle.subarray(0, inheritedCount),
    ordinals,
  };
}

export function countSplits({ firstChild, nodeCount }: Page): number {
  let splits = 0;
  for (let node = 0; node < nodeCount; node++) if (firstChild[node] !== 0) splits++;
  return splits;
}

/** One page on its way into the kernel. */
export class Staging {
  readonly bytes: number;
  private readonly arrays: StagedArrays;

  constructor(private readonly page: Page) {
    this.arrays = arraysOf(page);
    this.bytes = Object.values(this.arrays).reduce((sum, array) => sum + array.byteLength, 0);
  }

  /** `start` must have room for `bytes`. */
  copyTo({ exports: kernel, memory: { buffer } }: RefineKernel, start: Address): void {
    const { word, words } = STAGED_PAGE_LAYOUT;
    const staged = new Int32Array(buffer, kernel.stagedPageAddress(), words);
    let at = start;
    for (const [name, array] of Object.entries(this.arrays)) {
      new Uint8Array(buffer, at).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
      staged[word[name as keyof StagedArrays]] = at;
      at += array.byteLength;
    }
    staged[word.childPageCount] = this.page.children.length;
    staged[word.inheritedCount] = this.page.inheritedCount;
    staged[word.splitCount] = countSplits(this.page);
    staged[word.rootCount] = this.page.rootCount;
  }
}
