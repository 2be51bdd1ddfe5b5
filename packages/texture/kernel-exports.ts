// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/texture';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addImage(width: number, height: number, udim: number): void;
  addPaint(
    firstImage: number,
    imageCount: number,
    isUdimSet: boolean,
    wrapU: number,
    wrapV: number,
    modulates: boolean,
    fallback: number,
  ): void;
  areaOf(triangle: Address): number;
  bakeFromSurfels(first: number, x: number, y: number, z: number): number;
  bakeFromTriangles(list: Address, count: number, depth: number, x: number, y: number, z: number): number;
  needsFinerTexels(list: Address, count: number, depth: number): number;
  openBricks(mostTriangles: number): void;
  openImages(count: number): void;
  openJpeg(mostPixels: number, factorTable: Address, order: Address, symbolCounts: Address): void;
  openPaints(count: number): void;
  openSurfels(count: number): Address;
  openTriangles(): void;
  patchList(): Address;
  patchPictures(): Address;
  routeTriangle(
    triangle: Address,
    depth: number,
    x: number,
    y: number,
    z: number,
    levels: number,
    bins: Address,
  ): number;
  selectTriangles(
    list: Address,
    count: number,
    depth: number,
    x: number,
    y: number,
    z: number,
    chosen: Address,
  ): number;
  setSurfelCount(count: number): void;
  startsIn(triangle: Address, depth: number, x: number, y: number, z: number): number;
  surfelCount(): number;
  thinSurfels(first: number): void;
  tokenisePicture(texels: Address, slots: Address, patches: number, blocks: number): void;
  writeCornerColours(triangle: Address, colours: Address): void;
  writeTokens(codes: Address, start: Address): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'texture', base64: KERNEL_BASE64 };

/** The size of the kernel's `Surfel`, and each field's index in an array of the field's own size. */
export const SURFEL_LAYOUT = { bytes: 32, words: 8, vector: { place: 0, packed: 1 } } as const;

/** The size of the kernel's `Triangle`, and each field's index in an array of the field's own size. */
export const TRIANGLE_LAYOUT = {
  bytes: 88,
  words: 22,
  word: {
    x0: 0,
    y0: 1,
    z0: 2,
    x1: 3,
    y1: 4,
    z1: 5,
    x2: 6,
    y2: 7,
    z2: 8,
    u0: 9,
    v0: 10,
    u1: 11,
    v1: 12,
    u2: 13,
    v2: 14,
    colour0: 15,
    colour1: 16,
    colour2: 17,
    paint: 18,
    texels: 19,
    number: 20,
  },
  half: { part: 42 },
  byte: { depth: 86, repeats: 87 },
} as const;
