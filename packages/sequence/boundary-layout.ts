// The memory of a boundary's kernel, in bytes. A slot is the place of a vertex's or an edge's data.
import { BLOCK_CAPACITY } from '../mesh-io/index.js';

/** Slots are assigned to this many triangles at a time. */
export const RUN_TRIANGLES = 512;
export const RUN_CORNERS = 3 * RUN_TRIANGLES;

// A pool of slots is a `SlotPool`, and from these bytes three lists for the run: the slot of each corner or side,
// the slots that are new, and those that are used last. The lists have room for a write past their end.
export const ASSIGNED = 32;
export const TAKEN = ASSIGNED + 4 * RUN_CORNERS;
export const RELEASED = TAKEN + 4 * (RUN_CORNERS + 1);
const POOL_BYTES = RELEASED + 4 * (RUN_CORNERS + 1);

export const VERTEX_POOL = 16;
export const EDGE_POOL = VERTEX_POOL + POOL_BYTES;
/** For each corner of the run: 1 if no earlier triangle used its vertex. */
export const IS_NEW = EDGE_POOL + POOL_BYTES;

// A copy of the block in hand, and the slot of each of its vertices, which is −1 after the last use.
export const CORNERS = IS_NEW + RUN_CORNERS;
export const FLAGS = CORNERS + 6 * BLOCK_CAPACITY;
export const INDICES = FLAGS + 2 * BLOCK_CAPACITY;
export const SLOT_OF = INDICES + 4 * BLOCK_CAPACITY;

/**
 * All that grows with the boundary comes last, as one record for each slot: an edge that starts at the vertex in that
 * slot, as 1 + the slot of its end or 0 for none, and the edge's own slot; then a place in each pool's stack of free
 * slots.
 */
export const RECORDS = SLOT_OF + 4 * BLOCK_CAPACITY;
export const RECORD_BYTES = 16;
