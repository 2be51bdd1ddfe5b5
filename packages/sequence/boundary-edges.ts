import { ABSENT, PairMap } from './pair-map.js';

const FIRST_VERTICES = 2 ** 10;

/**
 * The edges that have entered and not yet left, by their ends' slots. Nearly every vertex is the start of just
 * one such edge, which is kept in an array. Only further ones go to a hash table.
 */
export class BoundaryEdges {
  size = 0;
  /** For each vertex: where its edge ends, or `ABSENT`, and that edge's slot. */
  private firsts = new Int32Array(2 * FIRST_VERTICES).fill(ABSENT);
  private readonly others = new PairMap();

  add(from: number, to: number, slot: number): void {
    if (2 * from >= this.firsts.length) this.grow(from);
    const { firsts } = this;
    this.size++;
    if (firsts[2 * from] === ABSENT) {
      firsts[2 * from] = to;
      firsts[2 * from + 1] = slot;
    } else {
      this.others.set(from, to, slot);
    }
  }

  /** Returns its slot, or `ABSENT`. */
  remove(from: number, to: number): number {
    const { firsts } = this;
    this.size--;
    if (2 * from >= firsts.length || firsts[2 * from] !== to) return this.others.remove(from, to);
    firsts[2 * from] = ABSENT;
    return firsts[2 * from + 1];
  }

  private grow(vertex: number): void {
    const old = this.firsts;
    this.firsts = new Int32Array(4 * vertex).fill(ABSENT);
    this.firsts.set(old);
  }
}
