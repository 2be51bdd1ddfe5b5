import { MEGABYTE, type Arena, type Run } from '../../disk/index.js';
import { FaceWriter, type Face, type FaceFormat } from './face-records.js';
import { inCell, type Partition } from './partition.js';

/** A small buffer stays in the cache, but each cell's share of a run should be worth a read. */
const SMALLEST_BUFFER = 4 * MEGABYTE;
const BUFFER_PER_CELL = 2 ** 16;
/** What the source of the faces may take from the arena. */
const RESERVE = 18 * MEGABYTE;

export interface DealPlan {
  prefix: string;
  format: FaceFormat;
  partition: Partition;
  /** Corners outside this box, which has the form of a cell's, are ignored. */
  within?: Float64Array;
}

/** Runs with one bin per cell, and a last bin of collapsed faces. */
export interface Dealt {
  runs: Run[];
  /** Pairs of a bin and its number of faces. Empty bins are left out. */
  counts: number[];
}

/**
 * Sends each face to every cell that holds one of its corners, so that a cell has all the faces around its vertices.
 */
export class Dealer {
  private readonly writer: FaceWriter;
  private readonly partition: Partition;
  private readonly boxes: Float64Array;
  private readonly within?: Float64Array;
  private readonly counts: Int32Array;

  constructor({ prefix, format, partition, within }: DealPlan, arena: Arena) {
    const bins = partition.cells + 1;
    const bytes = Math.max(SMALLEST_BUFFER, Math.min(bins * BUFFER_PER_CELL, arena.available - RESERVE));
    this.writer = new FaceWriter(prefix, { format, bins, bytes }, arena);
    this.partition = partition;
    this.boxes = partition.cellBoxes();
    this.within = within;
    this.counts = new Int32Array(bins);
  }

  deal(face: Face): void {
    const { partition, boxes } = this;
    const { positions } = face;
    if (face.collapsed) return this.send(partition.cells, face);
    const cell = partition.cellOf(positions, 0);
    if (!this.within && inCell(boxes, cell, positions, 3) && inCell(boxes, cell, positions, 6))
      return this.send(cell, face);
    const a = this.cellOf(positions, 0),
      b = this.cellOf(positions, 3),
      c = this.cellOf(positions, 6);
    if (a >= 0) this.send(a, face);
    if (b >= 0 && b !== a) this.send(b, face);
    if (c >= 0 && c !== a && c !== b) this.send(c, face);
  }

  finish(): Dealt {
    const counts: number[] = [];
    this.counts.forEach((count, bin) => count > 0 && counts.push(bin, count));
    return { runs: this.writer.finish(), counts };
  }

  private cellOf(positions: Float64Array, at: number): number {
    return !this.within || inCell(this.within, 0, positions, at) ? this.partition.cellOf(positions, at) : -1;
  }

  private send(bin: number, face: Face): void {
    this.counts[bin]++;
    this.writer.add(bin, face);
  }
}
