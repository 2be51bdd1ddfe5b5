// The memory of a boundary's kernel, in bytes. A slot is the place of a vertex's or an edge's data while a block is in
// hand. A vertex's slot is its number in the block, and edges get theirs in the order in which they are met.
import { BLOCK_CAPACITY } from '../mesh-io/index.js';

export const BLOCK_CORNERS = 3 * BLOCK_CAPACITY;

// A copy of the block.
export const CORNERS = 16;
export const FLAGS = CORNERS + 2 * BLOCK_CORNERS;
export const INDICES = FLAGS + 2 * BLOCK_CAPACITY;

// For each corner: its vertex's slot and index, its side's slot, and a byte that is 1 at a vertex's first use.
export const VERTEX_SLOTS = INDICES + 4 * BLOCK_CAPACITY;
export const CORNER_INDICES = VERTEX_SLOTS + 4 * BLOCK_CORNERS;
export const EDGE_SLOTS = CORNER_INDICES + 4 * BLOCK_CORNERS;
export const IS_NEW = EDGE_SLOTS + 4 * BLOCK_CORNERS;

/** A byte for each vertex, which ./assembly/vertices.ts describes. */
export const STATES = IS_NEW + BLOCK_CORNERS;
// The open edges out of each vertex are a list: the slot of the latest, and for each slot its head and the next slot.
export const LATEST_EDGES = STATES + BLOCK_CAPACITY;
export const EDGE_LINKS = LATEST_EDGES + 4 * BLOCK_CAPACITY + 8;

/**
 * What the kernel has just listed as coming from an earlier block, or as going on to a later one. Each is three words:
 * a slot, and the indices of an edge's tail and head, or a vertex's index and 0.
 */
export const CROSSINGS = EDGE_LINKS + 8 * BLOCK_CORNERS;
export const BOUNDARY_BYTES = CROSSINGS + 12 * BLOCK_CORNERS;
