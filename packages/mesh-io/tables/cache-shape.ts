// What the vertex cache shares with its loop in ../assembly/gather.ts.

/** A block has 2 to this power of vertices. */
export const BLOCK_SHIFT = 10;
export const BLOCK_ROWS = 1 << BLOCK_SHIFT;
export const SHORTCUTS = 1 << 13;
