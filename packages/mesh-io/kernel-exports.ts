// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/mesh-io';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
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
