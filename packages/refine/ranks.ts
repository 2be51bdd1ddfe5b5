// A rank is an error on screen, in eighths of a doubling: rank = TAU_RANK + 8 · log2(pixels / tau).

export const RANKS = 256;
export const RANK_BITS = 3;
export const TAU_RANK = 64;
/** Of a page that the steady cut needs. It ranks no pages, and no survey gives this rank. */
export const NEEDED = RANKS;
/** Out of sight, or far below tau. */
export const UNWANTED = 0;
