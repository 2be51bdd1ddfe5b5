import type { Arena, FileWriter } from '../disk/index.js';
import { GROUP_WRITER_BYTES, GroupWriter, PATCH_BYTES, type JpegEncoder } from '../sheets/index.js';
import { COARSER_STEPS, FINEST_STEPS, openJpegEncoders, type Steps } from './jpeg-encoder.js';
import type { Kernel } from './kernel.js';
import { DEEPEST, ROOT_LEVEL, type BrickNode } from './nodes.js';

const STORE_BYTES = 6 * 2 ** 20;
/** The most that one brick takes: 6 directions of 64 cells. */
const LARGEST_BRICK = bodyBytes(6 * 64);

/** A brick's body is its patches, as 16-bit numbers padded to whole words, and then their texels. */
function bodyBytes(patches: number): number {
  return listBytes(patches) + patches * PATCH_BYTES;
}

function listBytes(patches: number): number {
  return 4 * Math.ceil(patches / 2);
}

export interface BakedBrick {
  node: BrickNode;
  patches: number;
  /** Whether it has no children. */
  isFinest: boolean;
}

interface StoredBrick extends BakedBrick {
  /** Of its body in the store. */
  at: number;
}

/** What has been written to sheets. */
export interface SheetCounts {
  bytes: number;
  sheets: number;
  patches: number;
  /** That of the finest brick, or -1. */
  depth: number;
}

export interface SheetTarget {
  quality: number;
  sheets: FileWriter;
  /** `offset` is where the group's sheets start in their file. */
  onGroup(depth: number, directory: Uint8Array, offset: number): void;
}

/**
 * Holds baked bricks of all levels, which arrive mixed, and packs one level at a time into sheets.
 * It takes 12 MB of the arena.
 */
export class BrickStore {
  readonly counts: SheetCounts = { bytes: 0, sheets: 0, patches: 0, depth: -1 };
  private bricks: StoredBrick[] = [];
  private readonly patchesAt = new Array<number>(DEEPEST + 1).fill(0);
  private used = 0;
  private readonly bodies: Uint8Array;
  private readonly memory: Uint8Array;
  private readonly writerMemory: Uint8Array;
  private readonly encoderFor: (steps: Steps) => JpegEncoder;

  constructor(
    private readonly kernel: Kernel,
    private readonly target: SheetTarget,
    arena: Arena,
  ) {
    this.bodies = arena.uint8(STORE_BYTES);
    this.memory = new Uint8Array(arena.buffer);
    this.writerMemory = arena.uint8(GROUP_WRITER_BYTES);
    this.encoderFor = openJpegEncoders(kernel, target.quality, arena);
  }

  /** If so, `makeRoom` must be called before another brick is added. */
  get isFull(): boolean {
    return this.used + LARGEST_BRICK > STORE_BYTES;
  }

  /** Adds a brick, and returns its body for the caller to fill. */
  reserve({ node, patches, isFinest }: BakedBrick): Uint8Array {
    const brick = { node, patches, isFinest, at: this.used };
    this.bricks.push(brick);
    this.patchesAt[node.depth] += patches;
    this.used += bodyBytes(patches);
    return this.bodyOf(brick);
  }

  /** Adds the brick that the kernel has just baked. */
  addBaked(brick: BakedBrick): void {
    const { patches } = brick;
    const { memory, kernel } = this;
    const to = this.reserve(brick).fill(0, 0, listBytes(patches)).byteOffset;
    memory.copyWithin(to, kernel.patchList(), kernel.patchList() + 2 * patches);
    memory.copyWithin(to + listBytes(patches), kernel.patchPictures(), kernel.patchPictures() + patches * PATCH_BYTES);
  }

  async makeRoom(): Promise<void> {
    while (this.isFull) await this.pack(this.patchesAt.indexOf(Math.max(...this.patchesAt)));
  }

  /** Packs every level that has at least this many patches. */
  async packLevels(fewestPatches: number): Promise<void> {
    for (let depth = 0; depth <= DEEPEST; depth++) if (this.patchesAt[depth] >= fewestPatches) await this.pack(depth);
  }

  /** Writes the bricks of one depth as sheets, and forgets them. */
  async pack(depth: number): Promise<void> {
    if (this.patchesAt[depth] === 0) return;
    const { counts, target, bodies } = this;
    const packed = this.bricks.filter(({ node }) => node.depth === depth);
    const finestPatches = packed.reduce((sum, { isFinest, patches }) => sum + (isFinest ? patches : 0), 0);
    const writer = new GroupWriter(
      depth + ROOT_LEVEL,
      this.encoderFor(3 * finestPatches > this.patchesAt[depth] ? FINEST_STEPS : COARSER_STEPS),
      ({ directory, sheets, sheetCount, patchCount }) => {
        target.onGroup(depth, directory, counts.bytes);
        target.sheets.write(sheets);
        counts.bytes += sheets.length;
        counts.sheets += sheetCount;
        counts.patches += patchCount;
        counts.depth = Math.max(counts.depth, depth);
      },
      this.writerMemory,
    );
    for (const { node, patches, at } of packed) {
      const list = new Uint16Array(bodies.buffer, bodies.byteOffset + at, patches);
      await writer.add({
        x: node.x,
        y: node.y,
        z: node.z,
        patches: list,
        texels: bodies.subarray(at + listBytes(patches)),
      });
    }
    await writer.finish();
    this.patchesAt[depth] = this.used = 0;
    this.bricks = this.bricks.filter(({ node }) => node.depth !== depth);
    for (const brick of this.bricks) {
      bodies.copyWithin(this.used, brick.at, brick.at + bodyBytes(brick.patches));
      brick.at = this.used;
      this.used += bodyBytes(brick.patches);
    }
  }

  /** Those that have not been packed, in their order of arrival. */
  get held(): readonly StoredBrick[] {
    return this.bricks;
  }

  bodyOf({ at, patches }: StoredBrick): Uint8Array {
    return this.bodies.subarray(at, at + bodyBytes(patches));
  }
}
