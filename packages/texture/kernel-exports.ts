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
  addSide(picture: Address, patches: Address, count: number): Address;
  areaOf(triangle: Address): number;
  bakeFromSurfels(first: number, x: number, y: number, z: number): number;
  bakeFromTriangles(list: Address, count: number, depth: number, x: number, y: number, z: number): number;
  dropSheets(): void;
  hasRoomForSheet(jpegBytes: number, sides: number, patches: number): number;
  needsFinerTexels(list: Address, count: number, depth: number): number;
  openBlocks(basis: Address): void;
  openBricks(mostTriangles: number): void;
  openImages(count: number): void;
  openJpeg(mostPixels: number, factorTable: Address, order: Address, symbolCounts: Address): void;
  openPaints(count: number): void;
  openSamples(): Address;
  openSheetStore(bytes: number): void;
  openSurfels(count: number): Address;
  openTriangles(): void;
  patchList(): Address;
  patchPictures(): Address;
  projectTriangles(triangles: Address, count: number, fringe: number): number;
  routeTriangle(
    triangle: Address,
    depth: number,
    x: number,
    y: number,
    z: number,
    levels: number,
    bins: Address,
  ): number;
  sampleAt(x: number, y: number, z: number, finest: number): number;
  selectTriangles(
    list: Address,
    count: number,
    depth: number,
    x: number,
    y: number,
    z: number,
    chosen: Address,
  ): number;
  setComponent(picture: Address, index: number, steps: Address, dc: Address, ac: Address): void;
  setNormal(x: number, y: number, z: number): void;
  setProjectedMesh(places: Address, rgb: Address, triangles: Address, normals: Address, ofLevel: number): void;
  setProjection(along: number, u: number, v: number, pixel: Address, canvasWidth: number): void;
  setSurfelCount(count: number): void;
  spreadColours(corner: Address, columns: number, rows: number): void;
  startScan(picture: Address, start: Address, end: Address, interval: number): void;
  startsIn(triangle: Address, depth: number, x: number, y: number, z: number): number;
  surfelCount(): number;
  takeJpegBytes(bytes: number): Address;
  takePicture(): Address;
  thinSurfels(first: number): void;
  tokeniseCanvas(pixels: Address, width: number, height: number): void;
  tokenisePicture(texels: Address, slots: Address, patches: number, blocks: number): void;
  writeCornerColours(triangle: Address, colours: Address): void;
  writeTokens(codes: Address, start: Address): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'texture', base64: KERNEL_BASE64 };

/** The size of the kernel's `Sample`, and each field's index in an array of the field's own size. */
export const SAMPLE_LAYOUT = { bytes: 24, words: 6, vector: { colour: 0 }, word: { level: 4, finished: 5 } } as const;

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
