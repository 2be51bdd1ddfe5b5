import type { Arena } from '../disk/index.js';
import { FINEST_LEVEL } from '../mesh-io/index.js';
import { FREE, type WaitingArea } from './waiting-area.js';

const TABLE_SIZE = 2 ** 19;
const MOST_CARRIED = (3 * TABLE_SIZE) / 8;
const MOST_HELD = (5 * TABLE_SIZE) / 8;

/**
 * Rounds vertices to a grid, by at most half a step, and keeps them apart: one that would land on
 * another gets more bits. Otherwise a reader that welds by position would see a different mesh.
 */
export class PositionRounder {
  static readonly BYTES = 2 * 4 * TABLE_SIZE;
  /** Hash tables of 32-bit fingerprints of the points in use. When `recent` fills it becomes `older`, which bounds the
   * memory. A false match only gives a vertex a few more bits than it needs.
   */
  private recent: Int32Array;
  private older: Int32Array;
  private held = 0;
  private readonly point = new Float64Array(3);
  private readonly pointBits = new Int32Array(this.point.buffer);

  constructor(
    private readonly step: number,
    private readonly area: WaitingArea,
    arena: Arena,
  ) {
    this.recent = arena.int32(TABLE_SIZE).fill(0);
    this.older = arena.int32(TABLE_SIZE).fill(0);
  }

  snap(vertex: number): void {
    const {
      point,
      area: { positions },
    } = this;
    if (this.held >= MOST_HELD) this.startGeneration(vertex);
    for (let level = 0; level <= FINEST_LEVEL; level++) {
      const step = this.step / (1 << level);
      let isExact = true;
      for (let axis = 0; axis < 3; axis++) {
        const value = positions[3 * vertex + axis];
        // Larger values are multiples of the step already.
        point[axis] = Math.abs(value) < step * 2 ** 52 ? Math.floor(value / step + 0.5) * step : value;
        if (point[axis] !== value) isExact = false;
      }
      if (this.claim(this.older)) break;
      if (!isExact) continue;
      this.stepAside();
      break;
    }
    for (let axis = 0; axis < 3; axis++) positions[3 * vertex + axis] = point[axis];
  }

  /** Another vertex was rounded to exactly where this one is. */
  private stepAside(): void {
    const { point } = this;
    for (let move = 0; move < 6; move++) {
      const axis = move >> 1,
        value = point[axis];
      point[axis] += ((move & 1) - 0.5) * this.step;
      const losesFloat = Math.fround(value) === value && Math.fround(point[axis]) !== point[axis];
      if (!losesFloat && this.claim(this.older)) return;
      point[axis] = value;
    }
  }

  /** Takes `point`, unless this generation or `other` has it. */
  private claim(other: Int32Array): boolean {
    const { pointBits, recent } = this;
    let home = 0,
      print = 0;
    for (let word = 0; word < 6; word++) {
      home = Math.imul(home ^ (home >>> 15) ^ pointBits[word], 0x9e3779b1);
      print = Math.imul(print ^ (print >>> 13) ^ pointBits[word], 0x85ebca6b);
    }
    home = Math.imul(home ^ (home >>> 15), 0x2c1b3c6d) >>> Math.clz32(TABLE_SIZE - 1);
    print = (print ^ (print >>> 16)) | 1;
    const at = placeOf(recent, home, print);
    if (recent[at] !== 0 || other[placeOf(other, home, print)] !== 0) return false;
    recent[at] = print;
    this.held++;
    return true;
  }

  /** Forgets the older generation, but not the vertices that new ones may still neighbour. */
  private startGeneration(unplaced: number): void {
    const { positions, states, vertexSlots } = this.area;
    [this.recent, this.older] = [this.older.fill(0), this.recent];
    this.held = 0;
    for (let vertex = 0; vertex < vertexSlots && this.held < MOST_CARRIED; vertex++) {
      if (states[vertex] === FREE || vertex === unplaced) continue;
      for (let axis = 0; axis < 3; axis++) this.point[axis] = positions[3 * vertex + axis];
      this.claim(this.recent);
    }
  }
}

function placeOf(table: Int32Array, home: number, print: number): number {
  let at = home;
  while (table[at] !== 0 && table[at] !== print) at = (at + 1) & (TABLE_SIZE - 1);
  return at;
}
