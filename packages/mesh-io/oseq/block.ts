import type { Arena } from '../../disk/index.js';
import { BLOCK_CAPACITY } from './constants.js';

export const edgeOf = (flags: number, side: number): number => (flags >> (2 * side)) & 3;

/** A run of a processing sequence that stands alone. Its own vertex numbers are in order of first use. */
export class SequenceBlock {
  triangles = 0;
  vertices = 0;
  /** How many vertices earlier blocks introduced. */
  firstIndex = 0;
  readonly corners: Uint16Array;
  readonly flags: Uint16Array;
  readonly faceColours: Uint32Array;
  /** Each vertex's number in the whole sequence. Those below `firstIndex` come from earlier blocks. */
  readonly indices: Uint32Array;
  readonly positions: Float64Array;
  readonly colours: Uint32Array;
  readonly nonManifold: Uint8Array;

  constructor(arena: Arena, capacity = BLOCK_CAPACITY) {
    this.corners = arena.uint16(3 * capacity);
    this.flags = arena.uint16(capacity);
    this.faceColours = arena.uint32(capacity).fill(0);
    this.indices = arena.uint32(capacity);
    this.positions = arena.float64(3 * capacity);
    this.colours = arena.uint32(capacity).fill(0);
    this.nonManifold = arena.uint8(capacity);
  }
}
