import { closeSync, openSync } from 'node:fs';
import { readUpTo, removePath, writeAll, type Arena } from '../../disk/index.js';
import { PointSet } from '../../mesh/index.js';
import { LoopFinder, NO_END } from '../sets/loop-finder.js';
import type { LayerWriter } from './layer-writer.js';
import { Piece } from './piece.js';

const MOST_PIECES = 2 ** 17;
/** A closed contour with area / length² below this runs along a ridge and back. */
const FLAT = 1e-14;

export interface ContourCounts {
  contours: number;
  openContours: number;
  /** Summed over the closed contours of all layers. */
  area: number;
  /** Layers with too many pieces to join at once. */
  overflows: number;
}

/**
 * Makes the contours of one layer after another. A closed piece is written at once. The others end at
 * borders, non-manifold edges or the ends of a batch of faces: they wait on disk, and are joined where their ends meet.
 */
export class Contours {
  readonly counts: ContourCounts = { contours: 0, openContours: 0, area: 0, overflows: 0 };
  private layerArea = 0;
  private overflowed = false;
  private readonly waiting: PointFile;
  private readonly loaded: Piece;
  private readonly ends: PointSet;
  private readonly end = new Float64Array(3);
  private readonly loops: LoopFinder;
  private pieces = 0;
  // Per piece, whose ends are numbered 2n and 2n + 1:
  private readonly firstPoints: Float64Array;
  private readonly votes: Int32Array;
  private readonly areas: Float64Array;
  private readonly lengths: Float64Array;
  private readonly vertexOf: Int32Array;

  /** A piece has at most `capacity` points. `path` names a temporary file. */
  constructor(
    private readonly writer: LayerWriter,
    { capacity, path }: { capacity: number; path: string },
    arena: Arena,
  ) {
    this.waiting = new PointFile(path, capacity, arena);
    this.loaded = new Piece(capacity, arena);
    this.ends = PointSet.ofDoubles({ capacity: 2 * MOST_PIECES }, arena);
    this.loops = new LoopFinder(
      { ends: 2 * MOST_PIECES, vertices: 2 * MOST_PIECES },
      (end, arrival) => this.score(end, arrival),
      arena,
    );
    [this.firstPoints, this.areas, this.lengths] = [
      arena.float64(MOST_PIECES + 1),
      arena.float64(MOST_PIECES),
      arena.float64(MOST_PIECES),
    ];
    [this.votes, this.vertexOf] = [arena.int32(MOST_PIECES), arena.int32(2 * MOST_PIECES)];
    this.forgetPieces();
  }

  readonly take = (piece: Piece): void => {
    if (piece.count < 2) return;
    if (!piece.closed) return this.keep(piece);
    if (!this.startClosed(piece.votes < 0 ? -piece.area : piece.area, piece.length)) return;
    this.writePoints(piece, { backward: piece.votes < 0, last: false });
    this.writer.endContour();
  };

  endLayer(): void {
    this.joinPieces();
    this.writer.endLayer(this.layerArea);
    this.counts.area += this.layerArea;
    this.counts.overflows += Number(this.overflowed);
    this.layerArea = 0;
    this.overflowed = false;
  }

  close(): void {
    this.waiting.close();
  }

  private keep(piece: Piece): void {
    if (this.pieces === MOST_PIECES) {
      this.overflowed = true;
      this.joinPieces();
    }
    const number = this.pieces++;
    this.firstPoints[number + 1] = this.waiting.append(piece);
    this.votes[number] = piece.votes;
    this.areas[number] = piece.area;
    this.lengths[number] = piece.length;
    for (let end = 2 * number, at = 0; end < 2 * number + 2; end++, at = 2 * piece.count - 2) {
      this.end[0] = piece.points[at] + 0;
      this.end[1] = piece.points[at + 1] + 0;
      this.vertexOf[end] = this.ends.add(this.end, 0);
      this.loops.addEnd(end, this.vertexOf[end], end ^ 1);
    }
  }

  /** Positive if leaving by this end runs the right way. */
  private votesFrom(end: number): number {
    return end & 1 ? -this.votes[end >> 1] : this.votes[end >> 1];
  }

  /** Keeps the direction, and prefers a piece of several faces to a stray one. */
  private score(end: number, arrival: number): number {
    return (
      2 * Number(arrival === NO_END || this.votesFrom(end) * this.votesFrom(arrival) < 0) +
      Number(Math.abs(this.votesFrom(end)) > 1)
    );
  }

  private joinPieces(): void {
    if (this.pieces === 0) return;
    this.loops.visitLoops((ends, from, to) => this.writeJoined(ends.subarray(from, to), true));
    this.loops.visitChains((ends, from, to) => this.writeJoined(ends.subarray(from, to), false));
    this.forgetPieces();
  }

  private forgetPieces(): void {
    this.pieces = this.firstPoints[0] = 0;
    this.waiting.clear();
    this.ends.clear(1);
    this.loops.clear();
  }

  private writeJoined(ends: Int32Array, closed: boolean): void {
    const {
      vertexOf,
      ends: { points: p },
    } = this;
    const first = 3 * vertexOf[ends[0]];
    let votes = 0,
      area = 0,
      length = 0;
    for (const end of ends) {
      const from = 3 * vertexOf[end],
        to = 3 * vertexOf[end ^ 1];
      votes += this.votesFrom(end);
      length += this.lengths[end >> 1];
      area +=
        (end & 1 ? -1 : 1) * this.areas[end >> 1] +
        ((p[from] - p[first]) * (p[to + 1] - p[first + 1]) - (p[from + 1] - p[first + 1]) * (p[to] - p[first])) / 2;
    }
    if (closed && !this.startClosed(votes < 0 ? -area : area, length)) return;
    if (!closed) this.startOpen();
    for (let step = 0; step < ends.length; step++) {
      const end = votes < 0 ? ends[ends.length - 1 - step] ^ 1 : ends[step];
      this.waiting.read(this.firstPoints[end >> 1], this.firstPoints[(end >> 1) + 1], this.loaded);
      this.writePoints(this.loaded, { backward: (end & 1) === 1, last: !closed && step === ends.length - 1 });
    }
    this.writer.endContour();
  }

  private startClosed(area: number, length: number): boolean {
    if (Math.abs(area) <= FLAT * length * length) return false;
    this.layerArea += area;
    this.counts.contours++;
    this.writer.startContour(area);
    return true;
  }

  private startOpen(): void {
    this.counts.contours++;
    this.counts.openContours++;
    this.writer.startContour(undefined);
  }

  private writePoints({ points, count }: Piece, { backward, last }: { backward: boolean; last: boolean }): void {
    for (let step = 0; step < (last ? count : count - 1); step++)
      this.writer.point(points, 2 * (backward ? count - 1 - step : step));
  }
}

/** The points of pieces, one after another. Only those before the latest bufferful go to the file. */
class PointFile {
  private readonly buffer: Float64Array;
  private file?: number;
  private written = 0;
  private count = 0;

  constructor(
    private readonly path: string,
    capacity: number,
    arena: Arena,
  ) {
    this.buffer = arena.float64(2 * capacity);
  }

  /** Returns the number of points so far. */
  append({ points, count }: Piece): number {
    if (2 * (this.count - this.written + count) > this.buffer.length) {
      this.file ??= openSync(this.path, 'w+');
      writeAll(this.file, this.buffer.subarray(0, 2 * (this.count - this.written)), 16 * this.written);
      this.written = this.count;
    }
    for (let from = 0, to = 2 * (this.count - this.written); from < 2 * count;) this.buffer[to++] = points[from++];
    return (this.count += count);
  }

  read(from: number, to: number, piece: Piece): void {
    piece.count = to - from;
    if (this.file !== undefined && from < this.written)
      readUpTo(this.file, piece.points.subarray(0, 2 * piece.count), 16 * from);
    else for (let at = 0; at < 2 * piece.count; at++) piece.points[at] = this.buffer[2 * (from - this.written) + at];
  }

  clear(): void {
    this.written = this.count = 0;
  }

  close(): void {
    if (this.file === undefined) return;
    closeSync(this.file);
    removePath(this.path);
  }
}
