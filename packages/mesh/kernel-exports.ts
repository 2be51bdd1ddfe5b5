// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/mesh';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  route(records: Address, count: number, stride: number, index: Address, copies: Address, tiles: Address): number;
  snap(positions: Address, rows: Address, count: number, stride: number, frame: Address, records: Address): void;
}

export const KERNEL: KernelCode<Kernel> = { name: 'mesh', base64: KERNEL_BASE64 };
