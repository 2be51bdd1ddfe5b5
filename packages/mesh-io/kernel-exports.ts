// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/mesh-io';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  boundFloats(rows: Address, count: number, rowBytes: number, corners: Address): number;
  copyFaces(faces: Address, count: number, stride: number, countAt: number, limit: number, numbers: Address): number;
  decodeBlock(work: Address): number;
  gatherFloats(
    numbers: Address,
    from: number,
    to: number,
    shortcuts: Address,
    rows: Address,
    rowBytes: number,
    positions: Address,
  ): number;
  lastFault(): number;
  readDecimals(start: Address, end: Address, keyword: number, columns: number, out: Address, most: number): number;
  readTriangles(
    start: Address,
    end: Address,
    keyword: number,
    first: number,
    vertices: number,
    extras: number,
    out: Address,
    most: number,
  ): number;
  skipLines(start: Address, end: Address, keyword: number): number;
  stoppedAt(): Address;
}

export const KERNEL: KernelCode<Kernel> = { name: 'mesh-io', base64: KERNEL_BASE64 };

/** The size of the kernel's `BlockWork`, and each field's index in an array of the field's own size. */
export const BLOCK_WORK_LAYOUT = {
  bytes: 152,
  words: 38,
  double: { step: 0, minX: 1, minY: 2, minZ: 3, maxX: 4, maxY: 5, maxZ: 6, originX: 7, originY: 8, originZ: 9 },
  word: {
    codedBytes: 20,
    rawBytes: 21,
    firstIndex: 22,
    triangles: 23,
    vertices: 24,
    coding: 25,
    streams: 26,
    corners: 27,
    flags: 28,
    faceColours: 29,
    indices: 30,
    positions: 31,
    colours: 32,
    nonManifold: 33,
    tables: 34,
    openEdges: 35,
    vertexWords: 36,
    usualLengths: 37,
  },
} as const;
