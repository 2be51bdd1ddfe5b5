// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/simplify';
import type { Address, KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  addShapes(points: Address, stride: number, count: number, cells: Address, planes: Address): void;
  addSums(records: Address, stride: number, count: number, cells: Address): number;
  cellCount(): number;
  cellOf(point: Address): number;
  clearCells(): void;
  countPoints(points: Address, pointCount: number, counts: Address): void;
  findCells(points: Address, triangles: number, cells: Address, spread: Address): number;
  packSums(from: number, count: number, records: Address, stride: number): void;
  roundToLattice(from: Address, points: number, x: number, y: number, z: number, scale: number, to: Address): void;
  setUpCells(shift: number, cells: number, keysAt: Address, slotsAt: Address, bits: number): void;
  setUpShapes(shapesAt: Address): void;
}

export const KERNEL: KernelCode<Kernel> = { name: 'simplify', base64: KERNEL_BASE64 };
