import { FileWriter, type Arena } from '../disk/index.js';
import { Slots } from './boundary-data.js';
import { PairMap } from './pair-map.js';

/** Nearly every vertex is finished within this many of its arrival. The rest are patched in the file. */
const WINDOW = 2 ** 17;
const HALF = WINDOW / 2;
const NORMAL_BYTES = 12;
/** A slot's fields: the position, then the sum of the normals. */
const SUM = 3;

/** Area-weighted vertex normals, summed on the boundary and written to a file as three floats per vertex. */
export class SpooledNormals {
  private readonly file: FileWriter;
  private readonly window: Float32Array;
  private readonly late = new Float32Array(3);
  private readonly slotOf = new PairMap();
  private readonly slots = new Slots();
  private readonly data = this.slots.attach(Float64Array, 2 * SUM);
  /** The window starts at this vertex. */
  private flushed = 0;

  constructor(path: string, arena: Arena) {
    this.window = arena.float32(3 * WINDOW);
    this.file = new FileWriter(path);
  }

  /** Vertices come in the order of their numbers. The position is at `at` in `positions`. */
  addVertex(vertex: number, positions: Float64Array, at: number): void {
    if (vertex === this.flushed + WINDOW) this.flushHalf();
    this.slotOf.set(vertex, 0, (this.slots.current[0] = this.slots.take()));
    for (let axis = 0; axis < 3; axis++) this.data.set(0, positions[at + axis], axis);
  }

  addTriangle(corners: Uint32Array, at: number): void {
    const { data } = this;
    for (let corner = 0; corner < 3; corner++) this.slots.current[corner] = this.slotOf.get(corners[at + corner]);
    const x = data.get(0, 0),
      y = data.get(0, 1),
      z = data.get(0, 2);
    const ux = data.get(1, 0) - x,
      uy = data.get(1, 1) - y,
      uz = data.get(1, 2) - z;
    const vx = data.get(2, 0) - x,
      vy = data.get(2, 1) - y,
      vz = data.get(2, 2) - z;
    for (let corner = 0; corner < 3; corner++) {
      data.add(corner, uy * vz - uz * vy, SUM);
      data.add(corner, uz * vx - ux * vz, SUM + 1);
      data.add(corner, ux * vy - uy * vx, SUM + 2);
    }
  }

  finalize(vertex: number): void {
    const { data, slots } = this;
    slots.release((slots.current[0] = this.slotOf.remove(vertex)));
    const length = Math.sqrt(data.get(0, SUM) ** 2 + data.get(0, SUM + 1) ** 2 + data.get(0, SUM + 2) ** 2);
    const isLate = vertex < this.flushed;
    const target = isLate ? this.late : this.window,
      at = isLate ? 0 : 3 * (vertex % WINDOW);
    // Formats need a unit vector even where there is no direction.
    for (let axis = 0; axis < 3; axis++)
      target[at + axis] = length > 0 ? data.get(0, SUM + axis) / length : Number(axis === 2);
    if (isLate) this.file.writeAt(target, NORMAL_BYTES * vertex);
  }

  /** Returns the file's path. Every vertex must have been finalized. */
  finish(): string {
    this.flushHalf();
    this.flushHalf();
    this.file.finish();
    return this.file.path;
  }

  discard(): void {
    this.file.discard();
  }

  private flushHalf(): void {
    const start = 3 * (this.flushed % WINDOW);
    this.file.write(this.window.subarray(start, start + 3 * HALF));
    this.flushed += HALF;
  }
}
