// Lists and hash tables for one cavity at a time. A table's slot is in use only if it holds the
// current stamp, a counter, so clearing costs nothing.
import { enlarged } from '../memory.js';

const FIRST_SLOTS = 1024;

/** A growing list of triangles. */
export class FaceList {
  corners: Int32Array = new Int32Array(3 * 256);
  /** Three labels per face. */
  length = 0;

  /** Empties the list, and makes room for this many calls of `pushIf`. */
  clear(room: number): void {
    if (3 * room > this.corners.length) this.corners = new Int32Array(6 * room);
    this.length = 0;
  }

  push(a: number, b: number, c: number): void {
    if (this.length === this.corners.length) this.corners = enlarged(this.corners, 0);
    this.pushIf(1, a, b, c);
  }

  /** `wanted` is 0 or 1. This needs no branch, which would be mispredicted. */
  pushIf(wanted: number, a: number, b: number, c: number): void {
    const { corners, length } = this;
    corners[length] = a;
    corners[length + 1] = b;
    corners[length + 2] = c;
    this.length = length + 3 * wanted;
  }
}

/** Maps the directed edges of a horizon to the third corners of their faces. */
export class EdgeTable {
  /** A stamp, two ends and a value per slot. */
  private slots = new Int32Array(4 * FIRST_SLOTS);
  private mask = 0;
  private stamp = 0;

  /** Empties the table, and makes room for this many edges. */
  reset(edges: number): void {
    let slots = FIRST_SLOTS;
    while (slots < 4 * edges) slots *= 2;
    if (4 * slots > this.slots.length) this.slots = new Int32Array(4 * slots);
    this.mask = 4 * slots - 4;
    this.stamp++;
  }

  set(tail: number, head: number, value: number): void {
    const { slots } = this;
    const slot = this.find(tail, head);
    slots[slot] = this.stamp;
    slots[slot + 1] = tail;
    slots[slot + 2] = head;
    slots[slot + 3] = value;
  }

  has(tail: number, head: number): boolean {
    return this.slots[this.find(tail, head)] === this.stamp;
  }

  /** The edge must be there. */
  get(tail: number, head: number): number {
    return this.slots[this.find(tail, head) + 3];
  }

  private find(tail: number, head: number): number {
    const { slots, mask, stamp } = this;
    let slot = ((Math.imul(tail, 0x9e3779b1) + Math.imul(head, 0x7feb352d)) >> 8) & mask;
    while (slots[slot] === stamp && (slots[slot + 1] !== tail || slots[slot + 2] !== head)) slot = (slot + 4) & mask;
    return slot;
  }
}

const SET_FIELDS = 5;

/** The tetrahedra of a cavity, whatever the order of their corners. */
export class TetrahedronSet {
  size = 0;
  /** A stamp and four corners per slot. */
  private slots = new Int32Array(SET_FIELDS * FIRST_SLOTS);
  private mask = FIRST_SLOTS - 1;
  private stamp = 0;

  clear(): void {
    this.size = 0;
    this.stamp++;
  }

  /** Returns whether the tetrahedron is new. */
  add(a: number, b: number, c: number, d: number): boolean {
    const { slots, mask, stamp } = this;
    for (let slot = ((scramble(a) + scramble(b) + scramble(c) + scramble(d)) >> 6) & mask; ; slot = (slot + 1) & mask) {
      const at = SET_FIELDS * slot;
      if (slots[at] === stamp) {
        if (holds(slots, at, a) & holds(slots, at, b) & holds(slots, at, c) & holds(slots, at, d)) return false;
        continue;
      }
      slots[at] = stamp;
      slots[at + 1] = a;
      slots[at + 2] = b;
      slots[at + 3] = c;
      slots[at + 4] = d;
      if (2 * ++this.size > mask) this.grow();
      return true;
    }
  }

  private grow(): void {
    const old = this.slots;
    this.slots = new Int32Array(2 * old.length);
    this.mask = 2 * this.mask + 1;
    this.size = 0;
    for (let at = 0; at < old.length; at += SET_FIELDS) {
      if (old[at] === this.stamp) this.add(old[at + 1], old[at + 2], old[at + 3], old[at + 4]);
    }
  }
}

function scramble(label: number): number {
  const mixed = Math.imul(label, 0x9e3779b1);
  return mixed ^ (mixed >>> 13);
}

function holds(slots: Int32Array, at: number, corner: number): number {
  return (
    +(slots[at + 1] === corner) |
    +(slots[at + 2] === corner) |
    +(slots[at + 3] === corner) |
    +(slots[at + 4] === corner)
  );
}
