import type { Arena } from '../../disk/index.js';
import type { TableWriter } from './table-writer.js';

const SLOT_BITS = 16;
const SLOT_WORDS = 8;

/**
 * Adds unconnected triangles to tables, storing a corner once if it is still in a hash table of recent ones. That
 * takes about a third of the space of storing every corner.
 */
export class SoupWriter {
  /** Each slot holds three doubles, a colour, and the vertex's number plus one. */
  private readonly slots: Int32Array;
  private readonly point = new Float64Array(3);
  private readonly bits = new Int32Array(this.point.buffer);

  constructor(
    readonly tables: TableWriter,
    arena: Arena,
  ) {
    this.slots = arena.int32(SLOT_WORDS << SLOT_BITS).fill(0);
  }

  /** Returns the number, among this writer's vertices, of the point at `values[from]`. */
  numberOf(values: Float64Array, from: number, colour: number): number {
    const { slots, point, bits, tables } = this;
    point[0] = values[from];
    point[1] = values[from + 1];
    point[2] = values[from + 2];
    let hash = colour;
    for (let i = 0; i < 6; i++) hash = Math.imul(hash ^ (hash >>> 15) ^ bits[i], 0x9e3779b1);
    const slot = (hash >>> (32 - SLOT_BITS)) * SLOT_WORDS;
    // The slots do not hold fields, so vertices that have any are never shared.
    let same = tables.vertexFields.bytes === 0 && slots[slot + 7] !== 0 && slots[slot + 6] === colour;
    for (let i = 0; same && i < 6; i++) same = slots[slot + i] === bits[i];
    if (!same) {
      tables.addVertex(point, 0, colour);
      for (let i = 0; i < 6; i++) slots[slot + i] = bits[i];
      slots[slot + 6] = colour;
      slots[slot + 7] = tables.vertexCount;
    }
    return slots[slot + 7] - 1;
  }
}
