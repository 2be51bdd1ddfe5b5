// Bakes the bins of one batch, each from its finest bricks up to its own.
import { FileWriter, readBins, RunWriter, type Arena, type BinRange, type Run, type TaskKind } from '../disk/index.js';
import { OpenFiles, readTile, TILE_BYTES, type TiledImage } from '../mesh-io/index.js';
import type { SheetCounts } from './brick-store.js';
import { COLOUR_WORDS } from './colours-task.js';
import { EntryKind, writeEntry } from './handover.js';
import { TRIANGLE_LAYOUT } from './kernel-exports.js';
import { loadKernel, type Address, type Kernel } from './kernel.js';
import { NO_PAINT } from './mapped-triangle.js';
import { DEEPEST, descendant, type BrickNode } from './nodes.js';
import { WRAPS, type Paint } from './paints.js';
import { Pyramid } from './pyramid.js';
import type { TextureSizes } from './batches.js';

const { words, bytes, word, half } = TRIANGLE_LAYOUT;
const COLOUR_RUN_RECORDS = 2 ** 16;

export interface BatchInput extends Pick<TextureSizes, 'binTriangles' | 'packedPatches'> {
  records: BinRange;
  node: BrickNode;
  levels: number;
  bins: number[];
  /** Those that its triangles use. One whose image is damaged has none. */
  paints: (Paint<TiledImage> & { number: number })[];
  quality: number;
  deepest: number;
  /** How many the mesh has. */
  parts: number;
  /** Starts the names of its files. */
  prefix: string;
}

export interface BatchResult extends SheetCounts {
  /** The colours of the corners of the triangles that start in it, binned by part. */
  colours: Run[];
}

export const sheetsPath = (prefix: string): string => `${prefix}.sheets`;
export const handoverPath = (prefix: string): string => `${prefix}.handover`;

/** Starts a kernel that knows these paints, numbered from 0, and reads their images through `files`. */
function loadPaintingKernel(paints: readonly Paint<TiledImage>[], files: OpenFiles, arena: Arena): Kernel {
  const images = paints.flatMap((paint) => paint.images);
  const kernel = loadKernel(arena, {
    loadTile: (image, tile, target) =>
      readTile(files, images[image], tile, new Uint8Array(arena.buffer, target, TILE_BYTES)),
  });
  kernel.openImages(images.length);
  for (const { width, height, udim } of images) kernel.addImage(width, height, udim ?? 0);
  kernel.openPaints(paints.length);
  let first = 0;
  for (const { images: own, wrap, modulates = false, fallback } of paints) {
    const [wrapU, wrapV] = wrap.map((name) => WRAPS.indexOf(name));
    kernel.addPaint(first, own.length, own[0]?.udim !== undefined, wrapU, wrapV, modulates, fallback);
    first += own.length;
  }
  return kernel;
}

class BatchBaker {
  private readonly kernel: Kernel;
  private readonly pyramid: Pyramid;
  private readonly sheets: FileWriter;
  private readonly handover: FileWriter;
  private readonly colours: RunWriter;
  private readonly records: Uint32Array;
  /** For each depth, the addresses of the triangles that reach the node in hand. */
  private readonly lists: Int32Array[];
  private readonly paintNumbers: Map<number, number>;
  private bin: BrickNode;

  constructor(
    private readonly input: BatchInput,
    files: OpenFiles,
    arena: Arena,
  ) {
    const { paints, prefix, quality, deepest, binTriangles, parts } = input;
    this.kernel = loadPaintingKernel(paints, files, arena);
    this.paintNumbers = new Map(paints.map(({ number }, index) => [number, index]));
    this.sheets = new FileWriter(sheetsPath(prefix));
    this.handover = new FileWriter(handoverPath(prefix));
    this.bin = input.node;
    const onGroup = (depth: number, directory: Uint8Array, offset: number): void =>
      writeEntry(this.handover, { kind: EntryKind.Group, node: this.bin, detail: depth, offset }, directory);
    this.pyramid = new Pyramid(
      this.kernel,
      { quality, deepest, mostTriangles: binTriangles, sheets: this.sheets, onGroup },
      arena,
    );
    const shape = { words: COLOUR_WORDS, bins: parts, capacity: COLOUR_RUN_RECORDS };
    this.colours = new RunWriter(`${prefix}.colours`, shape, arena);
    this.records = arena.uint32(binTriangles * words);
    this.lists = Array.from({ length: DEEPEST + 1 }, () => arena.int32(binTriangles));
  }

  async bakeBin(number: number): Promise<void> {
    const { input, records, pyramid } = this;
    const bin = (this.bin = descendant(input.node, input.levels, number));
    // A bin that is still too full is read in several pieces. It is baked from the last of them that fit.
    let held = 0;
    readBins({ ...input.records, from: number, to: number + 1 }, records, (count) => {
      held = Math.max(held, count);
      this.renumberPaints(count);
      this.colourCorners(count);
    });
    for (let i = 0; i < held; i++) this.lists[bin.depth][i] = records.byteOffset + i * bytes;
    await this.bakeNode(bin, held);
    writeEntry(this.handover, { kind: EntryKind.Surfels, node: bin, detail: 0, offset: 0 }, pyramid.takeSurfels());
  }

  async finish(): Promise<BatchResult> {
    const { store } = this.pyramid;
    await store.packLevels(this.input.packedPatches);
    for (const brick of store.held) {
      const kind = brick.isFinest ? EntryKind.FinestBrick : EntryKind.Brick;
      const entry = { kind, node: brick.node, detail: brick.patches, offset: 0 };
      writeEntry(this.handover, entry, store.bodyOf(brick));
    }
    this.sheets.finish();
    this.handover.finish();
    return { ...store.counts, colours: this.colours.finish() };
  }

  private renumberPaints(count: number): void {
    const { records, paintNumbers } = this;
    for (let at = 0; at < count * words; at += words) {
      const index = paintNumbers.get(records[at + word.paint]);
      if (index === undefined) continue;
      const { images, fallback } = this.input.paints[index];
      records[at + word.paint] = images.length > 0 ? index : NO_PAINT;
      if (images.length === 0) records.fill(fallback, at + word.colour0, at + word.colour0 + 3);
    }
  }

  private colourCorners(count: number): void {
    const { kernel, records, colours } = this;
    const { depth, x, y, z } = this.bin;
    const halves = new Uint16Array(records.buffer, records.byteOffset, 2 * records.length);
    for (let i = 0; i < count; i++) {
      const triangle: Address = records.byteOffset + i * bytes;
      if (!kernel.startsIn(triangle, depth, x, y, z)) continue;
      const at = colours.reserve(halves[2 * i * words + half.part]);
      colours.records[at] = records[i * words + word.number];
      kernel.writeCornerColours(triangle, colours.records.byteOffset + 4 * (at + 1));
    }
  }

  /** The node's triangles are the first `count` in the list for its depth. */
  private async bakeNode(node: BrickNode, count: number): Promise<void> {
    const { kernel, pyramid, lists } = this;
    const list = lists[node.depth].byteOffset;
    if (kernel.needsFinerTexels(list, count, node.depth)) {
      const mark = pyramid.mark();
      for (let octant = 0; octant < 8; octant++) {
        const child = descendant(node, 1, octant);
        const { depth, x, y, z } = child;
        const reaching = kernel.selectTriangles(list, count, depth, x, y, z, lists[depth].byteOffset);
        if (reaching > 0) await this.bakeNode(child, reaching);
      }
      pyramid.bakeParent(node, mark);
    } else pyramid.bakeLeaf(node, list, count);
    if (pyramid.store.isFull) await pyramid.store.makeRoom();
  }
}

export const bakeBatchTask: TaskKind<BatchInput, BatchResult> = {
  name: 'texture.batch',
  module: import.meta.url,
  async run(input, { arena }) {
    const files = new OpenFiles();
    try {
      const baker = new BatchBaker(input, files, arena);
      for (const bin of input.bins) await baker.bakeBin(bin);
      return await baker.finish();
    } finally {
      files.close();
    }
  },
};
