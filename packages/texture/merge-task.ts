// Bakes the bricks above the bins, packs the coarse levels that the batches left, and writes the index of all sheets.
// That is about a hundredth of the work, so it is one task, which streams through the batches in Morton order.
import { FileWriter, type Arena, type TaskKind } from '../disk/index.js';
import { IndexWriter, type SheetRange } from '../sheets/index.js';
import type { SheetCounts } from './brick-store.js';
import { EntryKind, readEntries, writeEntry } from './handover.js';
import { loadKernel } from './kernel.js';
import { ancestor, isAncestor, ROOT, type BrickNode } from './nodes.js';
import { Pyramid } from './pyramid.js';
import { handoverPath, sheetsPath } from './batch-task.js';

const LARGEST_DIRECTORY = 2 ** 20;

export interface SheetMergeInput {
  /** In Morton order. Their sheets start the section, in that order, and this task's file follows. */
  batches: { prefix: string; bytes: number }[];
  quality: number;
  deepest: number;
  prefix: string;
}

/** The counts are of its own file, which ends with the index. There is none if no surface has any area. */
export interface SheetMergeResult extends SheetCounts {
  index?: SheetRange;
}

class Merger {
  private readonly pyramid: Pyramid;
  private readonly sheets: FileWriter;
  /** All groups' directories, with offsets in the section. Those of each level are in order. */
  private readonly directories: FileWriter;
  private readonly depths = new Set<number>();
  private readonly buffer: Uint8Array;
  /** Where this task's file starts in the section. */
  private readonly start: number;
  /** The ancestors of the last bin, from the root down. */
  private readonly open: { node: BrickNode; mark: number }[] = [];

  constructor({ batches, quality, deepest, prefix }: SheetMergeInput, arena: Arena) {
    this.sheets = new FileWriter(sheetsPath(prefix));
    this.directories = new FileWriter(handoverPath(prefix));
    this.start = batches.reduce((sum, batch) => sum + batch.bytes, 0);
    const onGroup = (depth: number, directory: Uint8Array, offset: number): void =>
      this.listGroup(depth, directory, this.start + offset);
    this.pyramid = new Pyramid(
      loadKernel(arena),
      { quality, deepest, mostTriangles: 0, sheets: this.sheets, onGroup },
      arena,
    );
    this.buffer = arena.uint8(LARGEST_DIRECTORY);
  }

  /** `start` is where the batch's sheets are in the section. */
  async addBatch(prefix: string, start: number): Promise<void> {
    const { pyramid } = this;
    for (const [{ kind, node, detail, offset, bytes }, readBody] of readEntries(handoverPath(prefix))) {
      if (kind === EntryKind.Brick || kind === EntryKind.FinestBrick) {
        readBody(pyramid.store.reserve({ node, patches: detail, isFinest: kind === EntryKind.FinestBrick }));
        await pyramid.store.makeRoom();
        continue;
      }
      await this.moveTo(node);
      if (kind === EntryKind.Surfels) {
        pyramid.addSurfels(bytes, readBody);
      } else {
        // Groups may not interleave, so the bricks that came before this one make a group of their own.
        await pyramid.store.pack(detail);
        this.listGroup(detail, readBody(this.buffer), start + offset);
      }
    }
  }

  async finish(): Promise<SheetMergeResult> {
    const { store } = this.pyramid;
    await this.moveTo(ROOT);
    await store.packLevels(1);
    this.directories.finish();
    const index = this.depths.size > 0 ? this.writeIndex() : undefined;
    this.sheets.finish();
    return { ...store.counts, bytes: this.sheets.position, index };
  }

  /** Bakes the open nodes that do not hold a bin, since they have all their children, and opens those that do. */
  private async moveTo(bin: BrickNode): Promise<void> {
    const { open, pyramid } = this;
    for (let last = open.at(-1); last && !isAncestor(last.node, bin); last = open.at(-1)) {
      open.pop();
      pyramid.bakeParent(last.node, last.mark);
      await pyramid.store.makeRoom();
    }
    while (open.length < bin.depth) open.push({ node: ancestor(bin, open.length), mark: pyramid.mark() });
  }

  private listGroup(depth: number, directory: Uint8Array, offset: number): void {
    this.depths.add(depth);
    writeEntry(this.directories, { kind: EntryKind.Group, node: ROOT, detail: depth, offset }, directory);
  }

  private writeIndex(): SheetRange {
    const index = new IndexWriter((page) => {
      this.sheets.write(page);
      return this.start + this.sheets.position - page.length;
    });
    for (const depth of [...this.depths].sort((a, b) => a - b)) {
      for (const [{ detail, offset }, readBody] of readEntries(this.directories.path))
        if (detail === depth) index.add(readBody(this.buffer), offset);
    }
    return index.finish();
  }
}

export const mergeSheetsTask: TaskKind<SheetMergeInput, SheetMergeResult> = {
  name: 'texture.merge',
  module: import.meta.url,
  async run(input, { arena }) {
    const merger = new Merger(input, arena);
    let start = 0;
    for (const { prefix, bytes } of input.batches) {
      await merger.addBatch(prefix, start);
      start += bytes;
    }
    return merger.finish();
  },
};
