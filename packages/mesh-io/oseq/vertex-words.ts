// Turns a block's vertices into 32-bit words that a parallelogram predicts well, without loss.
import type { Arena } from '../../disk/index.js';
import type { SequenceBlock } from './block.js';
import {
  AS_DOUBLES,
  AS_FLOATS,
  BLOCK_CAPACITY,
  FINEST_LEVEL,
  OFF_GRID_TABLE,
  ON_GRID,
  VERTEX_WORDS,
} from './constants.js';
import { colourChange } from './prediction.js';
import { zigzag, type SymbolWriter } from './symbols.js';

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
