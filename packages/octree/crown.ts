import type { Arena } from '../disk/index.js';
import { CROWN_LAYOUT } from './kernel-exports.js';
import type { Address } from './kernel.js';

export type CrownCounts = Record<Extract<keyof typeof CROWN_LAYOUT.word, `${string}Count`>, number>;

/** The counts at the start of a crown, which assembly/crown.ts describes. */
export function crownCounts(arena: Arena, crown: Address): CrownCounts {
  const words = new Int32Array(arena.buffer, crown, CROWN_LAYOUT.words);
  const { rootCount, nodeCount, triangleCount, linkCount, looseCount } = CROWN_LAYOUT.word;
  return {
    rootCount: words[rootCount],
    nodeCount: words[nodeCount],
    triangleCount: words[triangleCount],
    linkCount: words[linkCount],
    looseCount: words[looseCount],
  };
}
