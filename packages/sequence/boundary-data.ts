import { OctolodError } from '../errors/index.js';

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

const FIRST_CAPACITY = 2 ** 10;

class SlotData implements BoundaryData {
  private values: NumberArray;

  constructor(
    private readonly Type: NumberArrayType,
    private readonly fields: number,
    private readonly current: Int32Array,
  ) {
    this.values = new Type(fields * FIRST_CAPACITY);
  }

  get(at: number, field = 0): number {
    return this.values[this.current[at] * this.fields + field];
  }

  set(at: number, value: number, field = 0): void {
    this.values[this.current[at] * this.fields + field] = value;
  }

  add(at: number, value: number, field = 0): void {
    this.values[this.current[at] * this.fields + field] += value;
  }

  clear(slot: number): void {
    const { values, fields } = this;
    for (let field = 0; field < fields; field++) values[slot * fields + field] = 0;
  }

  grow(): void {
    const old = this.values;
    this.values = new this.Type(2 * old.length);
    this.values.set(old);
  }
}

/** Gives each vertex or edge on the boundary a place for its data, and reuses the places. */
export class Slots {
  /** The slots of the current triangle's corners or sides. */
  readonly current = new Int32Array(3);
  hasData = false;
  private readonly attached: SlotData[] = [];
  private free = new Int32Array(FIRST_CAPACITY);
  private freeCount = 0;
  private made = 0;

  attach(Type: NumberArrayType, fields: number): BoundaryData {
    if (!Number.isInteger(fields) || fields < 1)
      throw new OctolodError('usage', `boundary data needs a whole number of fields from 1, not ${fields}`);
    const data = new SlotData(Type, fields, this.current);
    this.attached.push(data);
    this.hasData = true;
    return data;
  }

  take(): number {
    if (this.freeCount === 0) return this.make();
    const slot = this.free[--this.freeCount];
    for (let i = 0; i < this.attached.length; i++) this.attached[i].clear(slot);
    return slot;
  }

  /** The slot's data stays until the next `take`. */
  release(slot: number): void {
    this.free[this.freeCount++] = slot;
  }

  /** Releases each current slot for which it is given 1 and not 0, without a branch that could not be predicted. */
  releaseCurrent(first: number, second: number, third: number): void {
    const { free, current, freeCount } = this;
    free[freeCount] = current[0];
    free[freeCount + first] = current[1];
    free[freeCount + first + second] = current[2];
    this.freeCount = freeCount + first + second + third;
  }

  private make(): number {
    if (this.made === this.free.length) {
      this.free = new Int32Array(2 * this.made);
      for (const data of this.attached) data.grow();
    }
    return this.made++;
  }
}
