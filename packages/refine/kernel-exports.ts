// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/refine';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addedByRankAddress(): Address;
  aimCamera(): void;
  attachPage(start: Address, bytes: number): void;
  blockBytes(childPages: number, splits: number, nodes: number, triangles: number): number;
  buildBatch(): number;
  builtBatchAddress(): Address;
  cameraAddress(): Address;
  childRecord(start: Address, index: number): Address;
  choosePage(pageRecord: Address, first: number, end: number): void;
  collapsingCount(): number;
  cutTriangles(): number;
  detachPage(): void;
  drawDepthPicture(width: number, height: number, spacing: number): Address;
  exceedsTau(x: number, y: number, z: number, normal: number, sizes: number): number;
  finishCollapses(lastEpoch: number): void;
  listRegion(firstLeaf: number, endLeaf: number): number;
  moveCut(newEpoch: number, morphs: boolean): void;
  openTree(leaves: number, hasFacePaint: boolean): Address;
  regionNodes(): number;
  repaintPage(): void;
  setScope(all: boolean, onlyFresh: boolean): void;
  setSharpness(marksCreases: boolean): void;
  setThresholds(keep: number, expand: number, pages: number): void;
  setVertexLayout(vertexStride: number, epoch: number): void;
  stagedPageAddress(): Address;
  startBatches(seam: boolean, afterInterior: boolean): void;
  startRankedSurvey(lowestRank: number, pageRank: number, bonus: number, judgesOcclusion: boolean): void;
  startSteadySurvey(lowestRank: number, bonus: number, onlyFresh: boolean): void;
  sumVisibleErrors(spacing: number, moving: boolean): void;
  surveyCulled(): number;
  surveyFoundWork(): number;
  surveySome(): number;
  trianglesByRankAddress(): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'refine', base64: KERNEL_BASE64 };

/** The size of the kernel's `BuiltBatch`, and each field's index in an array of the field's own size. */
export const BUILT_BATCH_LAYOUT = {
  bytes: 56,
  words: 14,
  vector: { lowest: 0, highest: 1 },
  word: { vertexCount: 8, triangleCount: 9, vertices: 10, indices: 11, outsideLeaves: 12, outsideCount: 13 },
} as const;

/** The size of the kernel's `CompactVertex`, and each field's index in an array of the field's own size. */
export const COMPACT_VERTEX_LAYOUT = {
  bytes: 28,
  words: 7,
  word: { position: 0, positionRest: 1, normals: 2, slide: 3, traits: 4, paint: 5, fromPaint: 6 },
} as const;

/** The size of the kernel's `DepthSample`, and each field's index in an array of the field's own size. */
export const DEPTH_SAMPLE_LAYOUT = {
  bytes: 16,
  words: 4,
  word: { nearness: 0, perColumn: 1, perRow: 2, side: 3 },
} as const;

/** The size of the kernel's `FullVertex`, and each field's index in an array of the field's own size. */
export const FULL_VERTEX_LAYOUT = {
  bytes: 44,
  words: 11,
  word: {
    x: 0,
    y: 1,
    z: 2,
    fromX: 3,
    fromY: 4,
    fromZ: 5,
    epoch: 6,
    normal: 7,
    colour: 8,
    fromNormal: 9,
    fromColour: 10,
  },
} as const;

/** The size of the kernel's `PageRecord`, and each field's index in an array of the field's own size. */
export const PAGE_RECORD_LAYOUT = {
  bytes: 28,
  words: 7,
  word: { parent: 0, splitEntries: 1, splitCount: 2, visibleError: 3, worstError: 4, splitsInUse: 5 },
  half: { rank: 12, urgent: 13 },
} as const;

/** The size of the kernel's `StagedPage`, and each field's index in an array of the field's own size. */
export const STAGED_PAGE_LAYOUT = {
  bytes: 60,
  words: 15,
  word: {
    nodes: 0,
    firstLeaf: 1,
    leafCount: 2,
    firstChild: 3,
    firstTriangle: 4,
    corners: 5,
    faceColours: 6,
    inheritedFrom: 7,
    inheritedTriangle: 8,
    inheritedCorners: 9,
    inheritedCount: 10,
    ordinals: 11,
    splitCount: 12,
    childPageCount: 13,
    rootCount: 14,
  },
} as const;
