import { OctolodError } from '../errors/index.js';
import { RUN_CORNERS } from './boundary-layout.js';

/** `Float64Array`, `Int32Array` or any other typed array of numbers. */
export type NumberArrayType = new (length: number) => NumberArray;

interface NumberArray {
  [index: number]: number;
  readonly length: number;
  set(values: ArrayLike<number>): void;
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

/** Where a reader is in a run: three times the number of the triangle. */
export interface Cursor {
  corner: number;
}

/** A run's slots: that of each corner or side, those that are new, and how many there are in all. */
export interface RunSlots {
  assigned: Int32Array;
  taken: Int32Array;
  takenCount: number;
  made: number;
}

class SlotData implements BoundaryData {
  private values: NumberArray;

  constructor(
    private readonly Type: NumberArrayType,
    private readonly fields: number,
    private readonly slots: Int32Array,
    private readonly cursor: Cursor,
  ) {
    this.values = new Type(0);
  }

  get(at: number, field = 0): number {
    return this.values[this.slots[this.cursor.corner + at] * this.fields + field];
  }

  set(at: number, value: number, field = 0): void {
    this.values[this.slots[this.cursor.corner + at] * this.fields + field] = value;
  }

  add(at: number, value: number, field = 0): void {
    this.values[this.slots[this.cursor.corner + at] * this.fields + field] += value;
  }

  /** Makes room for `made` slots, and clears the first `count` of `taken`. */
  prepare(made: number, taken: Int32Array, count: number): void {
    const { fields, values: old } = this;
    if (old.length < fields * made) (this.values = new this.Type(2 * fields * made)).set(old);
    const { values } = this;
    for (let field = 0; field < fields; field++) for (let i = 0; i < count; i++) values[taken[i] * fields + field] = 0;
  }
}

/** The data that is attached to the vertices, or to the edges. */
export class Attachments {
  /** The slot of each corner or side in the run. */
  private readonly slots = new Int32Array(RUN_CORNERS);
  private readonly attached: SlotData[] = [];

  constructor(private readonly cursor: Cursor) {}

  get hasData(): boolean {
    return this.attached.length > 0;
  }

  attach(Type: NumberArrayType, fields: number): BoundaryData {
    if (!Number.isInteger(fields) || fields < 1)
      throw new OctolodError('usage', `boundary data needs a whole number of fields from 1, not ${fields}`);
    const data = new SlotData(Type, fields, this.slots, this.cursor);
    this.attached.push(data);
    return data;
  }

  startRun({ assigned, taken, takenCount, made }: RunSlots): void {
    this.slots.set(assigned);
    for (const data of this.attached) data.prepare(made, taken, takenCount);
  }
}
