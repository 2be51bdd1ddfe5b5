// Charts are packed on a grid of blocks, the largest first, each as low as it will go in any of four turns. A chart
// takes one span of blocks in each of its rows, so later and smaller ones fill the gaps around it.
import {
  RadixSorter,
  RecordReader,
  writeWholeFile,
  type Arena,
  type Records,
  type TaskKind,
} from '../../disk/index.js';
import { floatsOf } from '../../mesh/index.js';
import { CHART, PLACE, STRIPS } from './records.js';

/** Texels kept free around each chart. */
export const PADDING = 2;
export const MOST_CHARTS = 2 ** 17;
/** The grid has about this many blocks a side, and twice as many for very many charts. */
const GRID = { side: 512, charts: 8000 };
/** The search for the scale starts where charts would cover this share of the atlas, and gives up at the second. */
const COVER = { first: 0.72, least: 0.01 };
const SHRINK = 0.9;
const BISECTIONS = 2;

export interface Packed {
  /** `PLACE` records, in the order of the charts. */
  places: Records;
  /** Texels per unit of length in the frame. */
  density: number;
  /** The share of the atlas that is surface. */
  cover: number;
}

/** Gives nothing if the charts' padding alone does not fit. */
export const packTask: TaskKind<{ charts: Records; size: number; path: string }, Packed | undefined> = {
  name: 'atlas.pack',
  module: import.meta.url,
  run({ charts, size, path }, { arena }) {
    const packer = new Packer(charts, size, arena);
    const densityFor = (cover: number): number => size * Math.sqrt(cover / (packer.area || 1));
    let [fitting, tooLarge] = [densityFor(COVER.first), 0];
    while (!packer.pack(fitting)) {
      [fitting, tooLarge] = [SHRINK * fitting, fitting];
      if (fitting < densityFor(COVER.least)) return undefined;
    }
    for (let step = 0; step < BISECTIONS && tooLarge > 0; step++) {
      const middle = (fitting + tooLarge) / 2;
      if (packer.pack(middle)) fitting = middle;
      else tooLarge = middle;
    }
    writeWholeFile(path, packer.places);
    const places = { paths: [path], words: PLACE.words, count: charts.count };
    return { places, density: fitting, cover: (packer.area * fitting ** 2) / size ** 2 };
  },
};

class Packer {
  readonly area: number = 0;
  /** From the last `pack` that succeeded. */
  readonly places: Uint32Array;
  private readonly trial: Uint32Array;
  private readonly charts: Float32Array;
  private readonly bytes: Uint8Array;
  private readonly largestFirst: Uint32Array;
  /** Texels and blocks along the sides of a block and of the atlas. */
  private readonly block: number;
  private readonly side: number;
  /** Per block: how many from it rightward are free, or minus how many are taken. */
  private readonly runs: Int16Array;
  /** Per row, the longest free run. */
  private readonly longest: Int16Array;
  /** The chart in hand: for each row its first block and the one past its last. */
  private readonly spans: Int32Array;
  private rows = 0;
  private columns = 0;
  private widestRow = 0;

  constructor(source: Records, size: number, arena: Arena) {
    const { count } = source;
    const records = arena.uint32(CHART.words * count);
    const reader = new RecordReader(source, arena);
    for (let at = 0, read; (read = CHART.words * reader.nextBatch()) > 0; at += read)
      records.set(reader.records.subarray(0, read), at);
    this.charts = floatsOf(records);
    this.bytes = new Uint8Array(arena.buffer, records.byteOffset, records.byteLength);
    const boxes = arena.float32(count);
    for (let chart = 0, at = 0; chart < count; chart++, at += CHART.words) {
      boxes[chart] = this.charts[at + CHART.width] * this.charts[at + CHART.height];
      this.area += this.charts[at + CHART.area];
    }
    // Positive floats are in the order of their bits.
    const keys = new Uint32Array(arena.buffer, boxes.byteOffset, count);
    this.largestFirst = new RadixSorter({ words: 1, keyWords: 1 }, count, arena).sort(keys, count).reverse();
    this.block = Math.ceil(size / (count > GRID.charts ? 2 * GRID.side : GRID.side));
    this.side = Math.floor(size / this.block);
    this.runs = new Int16Array(arena.buffer, arena.take(2 * this.side ** 2), this.side ** 2);
    this.longest = new Int16Array(this.side);
    this.spans = new Int32Array(2 * this.side);
    [this.places, this.trial] = [arena.uint32(PLACE.words * count), arena.uint32(PLACE.words * count)];
  }

  /** Returns whether all the charts fit at so many texels per unit. */
  pack(density: number): boolean {
    const { side, runs, trial, block } = this;
    for (let at = 0; at < runs.length; at++) runs[at] = side - (at % side);
    this.longest.fill(side);
    // Below the place of one chart there is hardly room for another of the same size.
    const lowestRows = new Map<number, number>();
    for (const chart of this.largestFirst) {
      let [bestTop, bestPlace, bestTurns] = [side + 1, -1, 0];
      for (let turns = 0; turns < 4; turns++) {
        if (!this.outline(chart, turns, density)) continue;
        const size = side * this.rows + this.columns;
        const place = this.findPlace(lowestRows.get(size) ?? 0, bestTop - this.rows);
        if (place >= 0) [bestTop, bestPlace, bestTurns] = [Math.floor(place / side) + this.rows, place, turns];
      }
      if (bestPlace < 0) return false;
      const [x, y] = [bestPlace % side, Math.floor(bestPlace / side)];
      this.outline(chart, bestTurns, density);
      this.take(x, y);
      lowestRows.set(side * this.rows + this.columns, y);
      trial.set([block * x + PADDING, block * y + PADDING, bestTurns], PLACE.words * chart);
    }
    this.places.set(trial);
    return true;
  }

  /** Makes a turned and padded chart the one in hand. Returns false if it is larger than the atlas. */
  private outline(chart: number, turns: number, density: number): boolean {
    const { charts, bytes, block, spans, side } = this;
    const at = CHART.words * chart,
      odd = turns % 2;
    const width = density * charts[at + CHART.width + odd],
      height = density * charts[at + CHART.height - odd];
    const strips = 4 * (at + CHART.strips) + 2 * STRIPS * odd;
    // A turn takes (u, v) to (height − v, u).
    const [isReversed, isMirrored] = [turns >= 2, turns === 1 || turns === 2];
    this.rows = Math.ceil((height + 2 * PADDING) / block);
    this.columns = Math.ceil((width + 2 * PADDING) / block);
    if (this.rows > side || this.columns > side) return false;
    const stripAt = (y: number): number =>
      Math.max(0, Math.min(STRIPS - 1, Math.floor((STRIPS * y) / (height || 1e-9))));
    this.widestRow = 0;
    for (let row = 0; row < this.rows; row++) {
      let [low, high] = [255, 0];
      for (let strip = stripAt(block * row - 2 * PADDING), last = stripAt(block * (row + 1)); strip <= last; strip++) {
        const pair = strips + 2 * (isReversed ? STRIPS - 1 - strip : strip);
        low = Math.min(low, isMirrored ? 255 - bytes[pair + 1] : bytes[pair]);
        high = Math.max(high, isMirrored ? 255 - bytes[pair] : bytes[pair + 1]);
      }
      spans[2 * row] = Math.floor((width * Math.min(low, high)) / 255 / block);
      spans[2 * row + 1] = Math.min(this.columns, Math.ceil(((width * high) / 255 + 2 * PADDING) / block));
      const widest = 2 * this.widestRow;
      if (spans[2 * row + 1] - spans[2 * row] > spans[widest + 1] - spans[widest]) this.widestRow = row;
    }
    return true;
  }

  /** The lowest and then leftmost block, in rows `from` up to `to`, at which the chart in hand fits; or −1. */
  private findPlace(from: number, to: number): number {
    const { side, runs, longest, spans, rows, columns, widestRow } = this;
    const widest = spans[2 * widestRow + 1] - spans[2 * widestRow];
    for (let y = from; y < to; y++) {
      if (longest[y + widestRow] < widest) continue;
      // The row that was in the way last is tried first.
      for (let x = 0, row = widestRow, fitted = 0; x + columns <= side;) {
        const run = runs[side * (y + row) + x + spans[2 * row]];
        if (run < spans[2 * row + 1] - spans[2 * row]) {
          x += run < 0 ? -run : run + 1;
          fitted = 0;
        } else {
          if (++fitted === rows) return side * y + x;
          row = row + 1 === rows ? 0 : row + 1;
        }
      }
    }
    return -1;
  }

  private take(x: number, y: number): void {
    const { side, runs, spans } = this;
    for (let row = 0; row < this.rows; row++) {
      const first = side * (y + row);
      runs.fill(-1, first + x + spans[2 * row], first + x + spans[2 * row + 1]);
      let longest = 0;
      for (let at = first + side - 1, run = 0; at >= first; at--) {
        run = runs[at] > 0 ? Math.max(run, 0) + 1 : Math.min(run, 0) - 1;
        runs[at] = run;
        if (run > longest) longest = run;
      }
      this.longest[y + row] = longest;
    }
  }
}
