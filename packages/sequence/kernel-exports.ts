// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/sequence';
import type { KernelCode } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
  enterEdges(from: number, to: number): number;
  enterVertices(from: number, to: number, firstIndex: number): number;
  leaveBlock(): void;
}

export const KERNEL: KernelCode<Kernel> = { name: 'sequence', base64: KERNEL_BASE64 };

/** The size of the kernel's `SlotPool`, and each field's index in an array of the field's own size. */
export const SLOT_POOL_LAYOUT = {
  bytes: 20,
  words: 5,
  word: { made: 0, freeCount: 1, takenCount: 2, releasedCount: 3, seen: 4 },
} as const;
