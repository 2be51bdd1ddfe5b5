// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/sequence';
import type { KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  edgeCount(): number;
  enterCorners(triangles: number): number;
  enterEdges(triangles: number, vertices: number): number;
  enterVertices(vertices: number, firstIndex: number): number;
  listOpenEdges(vertices: number): number;
  listOpenVertices(vertices: number): number;
}

export const KERNEL: KernelCode<Kernel> = { name: 'sequence', base64: KERNEL_BASE64 };
