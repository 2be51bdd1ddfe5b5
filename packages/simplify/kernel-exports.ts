// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/simplify';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addShape(points: Address, shift: number, sums: Address, a: number, b: number, c: number): void;
  roundToLattice(
    positions: Address,
    count: number,
    x: number,
    y: number,
    z: number,
    scale: number,
    points: Address,
  ): void;
  sumTriangles(
    points: Address,
    count: number,
    shift: number,
    sums: Address,
    recent: Address,
    cells: Address,
    spread: Address,
  ): number;
}

export const KERNEL: KernelCode<Kernel> = { name: 'simplify', base64: KERNEL_BASE64 };
