// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/refine';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  aimCamera(): void;
  buildBatch(isFirst: boolean): Address;
  cameraAddress(): Address;
  exceedsTau(x: number, y: number, z: number, normal: number, sizes: number): number;
  gather(endLeaf: number, full: number): number;
  hasMoreNodes(): number;
  moveSome(lowest: number, lowestPage: number, epoch: number): number;
  placeArrays(slotsAt: Address, statesAt: Address, pageRanksAt: Address, expansionsAt: Address): void;
  regionChanged(): number;
  regionLastLeaf(): number;
  rewindRegions(): void;
  startRegion(): number;
  startSurvey(rootSlot: number): void;
  surveySome(lowest: number, wanted: number): number;
  trianglesByRankAddress(): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'refine', base64: KERNEL_BASE64 };
