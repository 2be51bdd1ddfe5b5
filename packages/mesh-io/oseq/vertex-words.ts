// Turns a block's vertices into 32-bit words that a parallelogram predicts well, and back, without loss.
import type { Arena } from '../../disk/index.js';
import { MalformedBlock } from './bits.js';
import { BLOCK_CAPACITY, type SequenceBlock } from './block.js';
import { changedColour, colourChange } from './prediction.js';
import { OFF_GRID_TABLE, unzigzag, zigzag, type SymbolReader, type SymbolWriter } from './symbols.js';

// How a block holds its positions.
export const ON_GRID = 0;
export const AS_FLOATS = 1;
export const AS_DOUBLES = 2;

/** A vertex off the grid lies on one with this many more bits, at most. */
export const FINEST_LEVEL = 24;

/** A vertex has up to three groups of three words: position, the low halves of doubles, and colour. */
export const VERTEX_WORDS = 9;

const float = new Float32Array(1);
const floatBits = new Int32Array(float.buffer);
const double = new DataView(new ArrayBuffer(8));

/** Maps a float's bits to an integer that sorts as the float does. It is its own inverse. */
const ordered = (bits: number): number => bits ^ ((bits >> 31) & 0x7fffffff);

export class VertexWords {
  readonly words: Int32Array;
  /** The grid point that has the words 0, 0, 0, in steps. */
  readonly origin = new Float64Array(3);
  coding = ON_GRID;
  /** Per vertex: how many more bits than the grid's it needs. */
  private readonly levels: Uint8Array;

  /** `step` is the grid's spacing, a power of two, or 0 without a grid. */
  constructor(
    private readonly step: number,
    private readonly coloured: boolean,
    arena: Arena,
  ) {
    this.words = arena.int32(VERTEX_WORDS * BLOCK_CAPACITY);
    this.levels = arena.uint8(BLOCK_CAPACITY);
  }

  /** How many of each vertex's words are in use. */
  get count(): number {
    return (this.coding === AS_DOUBLES ? 6 : 3) + (this.coloured ? 3 : 0);
  }

  /** Chooses the most compact coding that is exact. */
  pack(block: SequenceBlock): void {
    if (this.step > 0 && this.packOnGrid(block)) this.coding = ON_GRID;
    else this.coding = this.packFloats(block) ? AS_FLOATS : this.packDoubles(block);
    if (this.coding !== ON_GRID) this.origin.fill(0);
    for (let vertex = 0, at = this.count - 3; this.coloured && vertex < block.vertices; vertex++, at += VERTEX_WORDS) {
      const change = colourChange(block.colours[vertex], 0);
      for (let channel = 0; channel < 3; channel++) this.words[at + channel] = (change << (24 - 8 * channel)) >> 24;
    }
  }

  unpack(block: SequenceBlock): void {
    const { words, origin, step, coding } = this;
    const { positions, colours, vertices } = block;
    for (let vertex = 0; vertex < vertices; vertex++) {
      for (let axis = 0, at = VERTEX_WORDS * vertex; axis < 3; axis++, at++) {
        if (coding === ON_GRID) {
          positions[3 * vertex + axis] = (origin[axis] + words[at]) * step;
        } else if (coding === AS_FLOATS) {
          floatBits[0] = ordered(words[at]);
          positions[3 * vertex + axis] = float[0];
        } else {
          double.setInt32(4, ordered(words[at]), true);
          double.setInt32(0, words[at + 3] ^ (words[at] >> 31), true);
          positions[3 * vertex + axis] = double.getFloat64(0, true);
        }
      }
    }
    for (let vertex = 0, at = this.count - 3; this.coloured && vertex < vertices; vertex++, at += VERTEX_WORDS) {
      colours[vertex] = changedColour(0, (words[at] & 255) | ((words[at + 1] & 255) << 8) | (words[at + 2] << 16));
    }
  }

  writeOffGrid({ positions, vertices }: SequenceBlock, target: SymbolWriter): void {
    const { words, origin, step, levels } = this;
    for (let vertex = 0, previous = -1; vertex < vertices; vertex++) {
      if (levels[vertex] === 0) continue;
      target.number(OFF_GRID_TABLE, vertex - previous);
      target.number(OFF_GRID_TABLE, levels[vertex]);
      for (let axis = 0; axis < 3; axis++) {
        const offset = positions[3 * vertex + axis] / step - (origin[axis] + words[VERTEX_WORDS * vertex + axis]);
        target.number(OFF_GRID_TABLE, zigzag(offset * (1 << levels[vertex])));
      }
      previous = vertex;
    }
    target.number(OFF_GRID_TABLE, 0);
  }

  readOffGrid({ positions, vertices }: SequenceBlock, source: SymbolReader): void {
    for (let vertex = -1, gap = source.number(OFF_GRID_TABLE); gap !== 0; gap = source.number(OFF_GRID_TABLE)) {
      vertex += gap >>> 0;
      const level = source.number(OFF_GRID_TABLE) >>> 0;
      if (vertex >= vertices || level > FINEST_LEVEL) throw new MalformedBlock('a vertex off the grid is out of range');
      for (let axis = 0; axis < 3; axis++)
        positions[3 * vertex + axis] += (unzigzag(source.number(OFF_GRID_TABLE)) / (1 << level)) * this.step;
      source.checkEnd();
    }
  }

  private packOnGrid({ positions, vertices }: SequenceBlock): boolean {
    const { words, origin, step, levels } = this;
    for (let axis = 0; axis < 3; axis++) origin[axis] = Math.floor(positions[axis] / step + 0.5);
    for (let vertex = 0; vertex < vertices; vertex++) {
      let level = 0;
      for (let axis = 0; axis < 3; axis++) {
        const value = positions[3 * vertex + axis];
        const word = Math.floor(value / step + 0.5) - origin[axis];
        if ((word | 0) !== word) return false;
        words[VERTEX_WORDS * vertex + axis] = word;
        const rest = value - (origin[axis] + word) * step;
        if (rest === 0) continue;
        while (level <= FINEST_LEVEL && !Number.isInteger((rest / step) * (1 << level))) level++;
        if (level === 0 || level > FINEST_LEVEL) return false;
      }
      levels[vertex] = level;
    }
    return true;
  }

  private packFloats({ positions, vertices }: SequenceBlock): boolean {
    for (let vertex = 0; vertex < vertices; vertex++) {
      for (let axis = 0; axis < 3; axis++) {
        float[0] = positions[3 * vertex + axis];
        if (float[0] !== positions[3 * vertex + axis]) return false;
        this.words[VERTEX_WORDS * vertex + axis] = ordered(floatBits[0]);
      }
    }
    return true;
  }

  private packDoubles({ positions, vertices }: SequenceBlock): number {
    for (let vertex = 0; vertex < vertices; vertex++) {
      for (let axis = 0, at = VERTEX_WORDS * vertex; axis < 3; axis++, at++) {
        double.setFloat64(0, positions[3 * vertex + axis], true);
        const high = double.getInt32(4, true);
        this.words[at] = ordered(high);
        this.words[at + 3] = double.getInt32(0, true) ^ (high >> 31);
      }
    }
    return AS_DOUBLES;
  }
}
