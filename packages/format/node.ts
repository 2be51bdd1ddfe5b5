// Reads the nodes of an Int32Array. `at` is the index of a node's first word; assembly/node-words.ts has the layout.
import { NODE_WORDS_LAYOUT } from './kernel-exports.js';
import { MAGNITUDES } from './magnitude.js';
import { VOLUME_ERROR_SHIFT } from './normal.js';

export const NODE_WORDS: number = NODE_WORDS_LAYOUT.words;
export const NORMAL_WORD: number = NODE_WORDS_LAYOUT.word.normal;
export const COLOUR_WORD: number = NODE_WORDS_LAYOUT.word.colour;
export const SIZES_WORD: number = NODE_WORDS_LAYOUT.word.sizes;

export const nodeLevel = (nodes: Int32Array, at: number): number => nodes[at + COLOUR_WORD] >> 24;
export const nodeColour = (nodes: Int32Array, at: number): number => nodes[at + COLOUR_WORD] & 0xffffff;
export const volumeErrorCode = (nodes: Int32Array, at: number): number =>
  nodes[at + NORMAL_WORD] >>> VOLUME_ERROR_SHIFT;
/** The radius of a ball with the volume between the node's surface and its vertex, in lattice units. */
export const nodeVolumeError = (nodes: Int32Array, at: number): number => MAGNITUDES[volumeErrorCode(nodes, at)];
/** How much a picture gains by the node's expansion, as a length in lattice units. */
export const nodeError = (nodes: Int32Array, at: number): number => MAGNITUDES[nodes[at + SIZES_WORD] & 255];
/** Of a sphere about the vertex that holds every triangle with a corner under the node. */
export const nodeRadius = (nodes: Int32Array, at: number): number => MAGNITUDES[(nodes[at + SIZES_WORD] >> 8) & 255];

/** By the byte that has a bit for each of a node's children: how many they are. */
export const CHILD_COUNTS = Uint8Array.from({ length: 256 }, (_, bits) => bits.toString(2).replaceAll('0', '').length);
