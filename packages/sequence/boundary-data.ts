import { OctolodError } from '../errors/index.js';
import { ABSENT, PairMap } from './pair-map.js';

/** `Float64Array`, `Int32Array` or any other typed array of numbers. */
export type NumberArrayType = new (length: number) => NumberArray;

interface NumberArray {
  [index: number]: number;
  readonly length: number;
  set(values: ArrayLike<number>): void;
  fill(value: number, start: number, end: number): void;
}

/**
 * Your own numbers on each vertex or edge of the boundary. They start at zero, and last until the
 * triangle that uses the element last. `at` is a corner or side of the current triangle: 0, 1 or 2.
 */
export interface BoundaryData {
  get(at: number, field?: number): number;
  set(at: number, value: number, field?: number): void;
  add(at: number, value: number, field?: number): void;
}

/** Where a reader is in a block: three times the number of the triangle. */
export interface Cursor {
  corner: number;
}

class SlotData implements BoundaryData {
  // Without `declare` a field starts as undefined, and V8 then checks its type at every use.
  declare private readonly values: NumberArray;
  declare private readonly fields: number;
  declare private readonly slots: Int32Array;
  declare private readonly cursor: Cursor;
  /** The values that wait between blocks, by place. */
  private kept: NumberArray;

  constructor(
    private readonly Type: NumberArrayType,
    fields: number,
    { slots, cursor, capacity }: Attachments,
  ) {
    this.fields = fields;
    this.slots = slots;
    this.cursor = cursor;
    this.values = new Type(fields * capacity);
    this.kept = new Type(0);
  }

  // `| 0` and `imul` let V8 leave out its checks for integer overflow.
  get(at: number, field = 0): number {
    return this.values[(Math.imul(this.slots[(this.cursor.corner + at) | 0], this.fields) + field) | 0];
  }

  set(at: number, value: number, field = 0): void {
    this.values[(Math.imul(this.slots[(this.cursor.corner + at) | 0], this.fields) + field) | 0] = value;
  }

  add(at: number, value: number, field = 0): void {
    this.values[(Math.imul(this.slots[(this.cursor.corner + at) | 0], this.fields) + field) | 0] += value;
  }

  /** Clears `count` slots, and fills some. Each three words of `moves` start with a slot and its place. */
  restore(count: number, moves: Int32Array): void {
    const { values, kept, fields } = this;
    values.fill(0, 0, fields * count);
    for (let field = 0; field < fields; field++)
      for (let at = 0; at < moves.length; at += 3)
        values[fields * moves[at] + field] = kept[fields * moves[at + 1] + field];
  }

  /** The reverse, with room for so many places. */
  keep(places: number, moves: Int32Array): void {
    const { values, fields, kept: old } = this;
    if (old.length < fields * places) (this.kept = new this.Type(2 * fields * places)).set(old);
    const { kept } = this;
    for (let field = 0; field < fields; field++)
      for (let at = 0; at < moves.length; at += 3)
        kept[fields * moves[at + 1] + field] = values[fields * moves[at] + field];
  }
}

/**
 * The vertices, or the edges, of the boundary, and the data that is attached to them. One that outlasts a block waits
 * in a numbered place. `crossings` are as ./boundary-layout.ts describes them, and get overwritten.
 */
export class Attachments {
  private readonly attached: SlotData[] = [];
  private readonly places = new PairMap();
  private readonly freePlaces: number[] = [];
  private placeCount = 0;

  /** `slots` has the slot of each corner or side in the block, which is below `capacity`. */
  constructor(
    readonly cursor: Cursor,
    readonly slots: Int32Array,
    readonly capacity: number,
  ) {}

  get hasData(): boolean {
    return this.attached.length > 0;
  }

  /** How many are between blocks. */
  get waiting(): number {
    return this.placeCount - this.freePlaces.length;
  }

  attach(Type: NumberArrayType, fields: number): BoundaryData {
    if (!Number.isInteger(fields) || fields < 1)
      throw new OctolodError('usage', `boundary data needs a whole number of fields from 1, not ${fields}`);
    const data = new SlotData(Type, fields, this);
    this.attached.push(data);
    return data;
  }

  /** Starts a block that has `count` slots. If one of its crossings is not waiting, returns that one's first index. */
  enter(count: number, crossings: Int32Array): number | undefined {
    for (let at = 0; at < crossings.length; at += 3) {
      const place = this.places.remove(crossings[at + 1], crossings[at + 2]);
      if (place === ABSENT) return crossings[at + 1] >>> 0;
      this.freePlaces.push((crossings[at + 1] = place));
    }
    for (const data of this.attached) data.restore(count, crossings);
    return undefined;
  }

  leave(crossings: Int32Array): void {
    for (let at = 0; at < crossings.length; at += 3) {
      const place = this.freePlaces.pop() ?? this.placeCount++;
      this.places.set(crossings[at + 1], crossings[at + 2], place);
      crossings[at + 1] = place;
    }
    for (const data of this.attached) data.keep(this.placeCount, crossings);
  }
}
