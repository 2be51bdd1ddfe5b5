// Sorts triangles into bins, which are the nodes some levels below one node. A triangle goes to every bin that it
// comes near, since a wall may be two triangles and a thousand bins.
import { RunWriter, type Arena, type Run } from '../disk/index.js';
import { TRIANGLE_LAYOUT } from './kernel-exports.js';
import type { Kernel } from './kernel.js';
import { NO_PAINT } from './mapped-triangle.js';
import { BRICK_TEXELS, CUBE_UNITS, type BrickNode } from './nodes.js';

const { words, word, byte } = TRIANGLE_LAYOUT;
const RUN_RECORDS = 100_000;

export interface BinCount {
  /** Its Morton number. */
  bin: number;
  triangles: number;
  /** An estimate of the texels to bake. */
  texels: number;
  /** An estimate of its surface, as a multiple of one of its faces. */
  layers: number;
  paints: number[];
}

export interface Binned {
  runs: Run[];
  /** Only those with triangles. */
  bins: BinCount[];
}

export interface BinLayout {
  node: BrickNode;
  levels: number;
  /** Starts the names of the runs. */
  prefix: string;
}

export class Binner {
  private readonly writer: RunWriter;
  private readonly reached: Int32Array;
  private readonly counts: ((BinCount & { seen: Set<number>; lastPaint: number }) | undefined)[];
  private readonly allWords: Int32Array;
  private readonly allBytes: Uint8Array;

  constructor(
    private readonly kernel: Kernel,
    private readonly layout: BinLayout,
    arena: Arena,
  ) {
    const bins = 8 ** layout.levels;
    this.writer = new RunWriter(layout.prefix, { words, bins, capacity: RUN_RECORDS }, arena);
    this.reached = arena.int32(bins);
    this.counts = new Array(bins).fill(undefined);
    this.allWords = new Int32Array(arena.buffer);
    this.allBytes = new Uint8Array(arena.buffer);
  }

  /** Adds the `Triangle` at an address in the arena. */
  add(address: number): void {
    const { kernel, writer, reached, allWords } = this;
    const { node, levels } = this.layout;
    const count = kernel.routeTriangle(address, node.depth, node.x, node.y, node.z, levels, reached.byteOffset);
    const first = address >>> 2;
    const paint = allWords[first + word.paint];
    const binDepth = node.depth + levels;
    const layers = Math.min(1, kernel.areaOf(address) / count / (CUBE_UNITS / (1 << binDepth)) ** 2);
    const finer = Math.max(0, this.allBytes[address + byte.depth] - binDepth);
    const texels = paint === NO_PAINT ? 0 : layers * (BRICK_TEXELS * (1 << finer)) ** 2;
    for (let i = 0; i < count; i++) {
      const bin = reached[i];
      const to = writer.reserve(bin);
      for (let at = 0; at < words; at++) writer.records[to + at] = allWords[first + at];
      const own = (this.counts[bin] ??= emptyCount(bin));
      own.triangles++;
      own.texels += texels;
      own.layers += layers;
      if (paint !== own.lastPaint && paint !== NO_PAINT) own.seen.add((own.lastPaint = paint));
    }
  }

  finish(): Binned {
    const bins = this.counts
      .filter((count) => count !== undefined)
      .map(({ bin, triangles, texels, layers, seen }) => ({
        bin,
        triangles,
        texels: Math.round(texels),
        layers: Math.round(layers),
        paints: [...seen],
      }));
    return { runs: this.writer.finish(), bins };
  }
}

function emptyCount(bin: number): BinCount & { seen: Set<number>; lastPaint: number } {
  return { bin, triangles: 0, texels: 0, layers: 0, paints: [], seen: new Set(), lastPaint: NO_PAINT };
}
