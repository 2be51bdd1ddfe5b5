// A node is six 32-bit words at some index of an Int32Array (Lindstrom 2003, table 3, in few bits).
//
//   0 1 2  x, y, z on the lattice
//   3      normal u (8 bits) | normal v (8) | spread (4) | axes (5)
//   4      red | green | blue | level (signed)
//   5      error | radius | colour error, each a magnitude code | octants that hold a child
//
// A leaf has no axes and nothing in word 5, and its spread is either 0 or SHARP_SPREAD.
import { MAGNITUDES } from './magnitude.js';

export const NODE_WORDS = 6;
export const NORMAL_WORD = 3;
export const COLOUR_WORD = 4;
export const SIZES_WORD = 5;

export const nodeLevel = (nodes: Int32Array, at: number): number => nodes[at + COLOUR_WORD] >> 24;
export const nodeColour = (nodes: Int32Array, at: number): number => nodes[at + COLOUR_WORD] & 0xffffff;
/** The radius of a ball with the volume between the node's surface and its vertex, in lattice units. */
export const nodeError = (nodes: Int32Array, at: number): number => MAGNITUDES[nodes[at + SIZES_WORD] & 255];
/** Of a sphere about the vertex that holds every triangle with a corner under the node. */
export const nodeRadius = (nodes: Int32Array, at: number): number => MAGNITUDES[(nodes[at + SIZES_WORD] >> 8) & 255];
export const nodeColourError = (nodes: Int32Array, at: number): number =>
  MAGNITUDES[(nodes[at + SIZES_WORD] >> 16) & 255];

/** Each child's number among its siblings follows from these. */
export const OCTANT_COUNTS = Uint8Array.from(
  { length: 256 },
  (_, octants) => octants.toString(2).replaceAll('0', '').length,
);
