import type { Memory } from '../memory.js';
import { BlockStore, type BlockSizes } from './block-store.js';
import { RecordCoder } from './nibble-code.js';

// The fields of a cache slot.
const LABEL = 0;
const START = 1;
const ROOM = 2;
const CHANGED = 3;
const SLOT_FIELDS = 4;
const VACANT = -1;

export interface RecordLayout extends BlockSizes {
  /** As in `RecordCoder`. */
  grouped: boolean;
  /** How many records stay decoded: a power of two. */
  cacheSlots: number;
  /** Entries that most records fit in. */
  usualRoom: number;
}

/**
 * One list of labels per vertex, kept coded, behind a small cache of decoded ones. Labels that are
 * used together are close, so a label's low bits choose its slot. A position that a method returns
 * is an index in `entries`, and both hold only until the next call.
 */
export class LabelRecords {
  /** Decoded records. The number before each is its length. */
  entries: Int32Array;
  private readonly slots: Int32Array;
  private readonly slotMask: number;
  private readonly usualRoom: number;
  private readonly blocks: BlockStore;
  private readonly coder: RecordCoder;
  private usedEntries = 0;

  constructor(labels: number, layout: RecordLayout, memory: Memory) {
    const slots = Math.min(layout.cacheSlots, 2 ** Math.ceil(Math.log2(labels + 1)));
    this.slots = new Int32Array(SLOT_FIELDS * slots);
    this.slotMask = slots - 1;
    this.usualRoom = layout.usualRoom;
    this.entries = new Int32Array(2 * slots * layout.usualRoom);
    this.blocks = new BlockStore(labels, layout, memory);
    this.coder = new RecordCoder(layout.grouped);
    this.flush();
  }

  get byteLength(): number {
    return this.blocks.byteLength + this.entries.byteLength + this.slots.byteLength;
  }

  /** Returns where a record starts, for reading. */
  open(label: number): number {
    const slot = SLOT_FIELDS * (label & this.slotMask);
    if (this.slots[slot + LABEL] !== label) this.load(label, slot);
    return this.slots[slot + START];
  }

  /** Returns where a record starts, for changing it and its length, with room for `extra` more entries. */
  edit(label: number, extra: number): number {
    const { slots } = this;
    const slot = SLOT_FIELDS * (label & this.slotMask);
    if (slots[slot + LABEL] !== label) this.load(label, slot);
    const room = this.entries[slots[slot + START] - 1] + extra;
    if (room > slots[slot + ROOM]) this.enlarge(label, slot, room);
    slots[slot + CHANGED] = 1;
    return slots[slot + START];
  }

  /** A copy of a record. */
  list(label: number): number[] {
    const start = this.open(label);
    const list: number[] = [];
    for (let at = start, end = start + this.entries[start - 1]; at < end; at++) list.push(this.entries[at]);
    return list;
  }

  /** Replaces `count` entries of a record, from its entry `offset` on. */
  splice(label: number, offset: number, count: number, added: readonly number[]): void {
    const start = this.edit(label, added.length - count);
    const { entries } = this;
    shiftEntries(entries, start + offset + count, start + entries[start - 1], added.length - count);
    for (let i = 0; i < added.length; i++) entries[start + offset + i] = added[i];
    entries[start - 1] += added.length - count;
  }

  /** Codes every changed record, and empties the cache. */
  flush(): void {
    const { slots } = this;
    for (let slot = 0; slot < slots.length; slot += SLOT_FIELDS) {
      this.save(slot);
      slots[slot + LABEL] = VACANT;
      slots[slot + ROOM] = -1;
    }
    this.usedEntries = 0;
  }

  private save(slot: number): void {
    const { slots, coder } = this;
    if (slots[slot + CHANGED] === 0) return;
    const length = coder.encode(slots[slot + LABEL], this.entries, slots[slot + START]);
    this.blocks.write(slots[slot + LABEL], coder.bytes, length);
    slots[slot + CHANGED] = 0;
  }

  private load(label: number, slot: number): void {
    const { slots, coder } = this;
    this.save(slot);
    let length = this.blocks.read(label, coder);
    while (length > 0 && coder.bytes[length - 1] === 0) length--;
    // The free end of `entries` is the only place sure to hold a record of unknown length.
    if (this.usedEntries + this.roomFor(2 * length) >= this.entries.length) {
      this.startAfresh(2 * length);
      return this.load(label, slot);
    }
    const { entries } = this;
    const decoded = this.usedEntries + 1;
    coder.decode(label, length, entries, decoded);
    const count = entries[decoded - 1];
    if (count > slots[slot + ROOM]) this.claim(slot, count);
    else for (let i = -1, start = slots[slot + START]; i < count; i++) entries[start + i] = entries[decoded + i];
    slots[slot + LABEL] = label;
  }

  private enlarge(label: number, slot: number, room: number): void {
    if (this.usedEntries + 2 * this.roomFor(room) + 2 >= this.entries.length) {
      this.startAfresh(2 * room);
      this.load(label, slot);
      return this.enlarge(label, slot, room);
    }
    const start = this.slots[slot + START];
    this.entries.copyWithin(this.usedEntries, start - 1, start + this.entries[start - 1]);
    this.claim(slot, room);
  }

  /** Gives a slot the free end of `entries`. It keeps that place for later records, until a flush. */
  private claim(slot: number, count: number): void {
    this.slots[slot + START] = this.usedEntries + 1;
    this.slots[slot + ROOM] = this.roomFor(count);
    this.usedEntries += this.roomFor(count) + 1;
  }

  private roomFor(count: number): number {
    return Math.max(this.usualRoom, count + (count >> 1));
  }

  /** Flushes, and sees that a record of this length will not soon fill the cache again. */
  private startAfresh(count: number): void {
    this.flush();
    if (this.entries.length < 4 * this.roomFor(count)) this.entries = new Int32Array(8 * this.roomFor(count));
  }
}

/** Below this, a loop is faster than the call to `copyWithin`. */
const LONG_SHIFT = 64;

/** Moves the entries from `from` up to `to` by `distance` places. */
export function shiftEntries(entries: Int32Array, from: number, to: number, distance: number): void {
  if (distance === 0) return;
  if (to - from > LONG_SHIFT) entries.copyWithin(from + distance, from, to);
  else if (distance < 0) for (let at = from; at < to; at++) entries[at + distance] = entries[at];
  else for (let at = to - 1; at >= from; at--) entries[at + distance] = entries[at];
}
