import type { Arena } from '../../disk/index.js';
import { noAddressSpace } from '../../wasm/index.js';
import { BLOCK_WORK_LAYOUT, type Kernel } from '../kernel-exports.js';
import { kernelIn } from '../kernel.js';
import { SequenceBlock } from './block.js';
import { BLOCK_CAPACITY, LARGEST_STREAM, LENGTH_MASK, TABLE_ENTRIES, TABLES, VERTEX_WORDS } from './constants.js';
import type { BlockHeader, OseqHeader } from './header.js';
import { CAUSES, MalformedBlock } from './malformed-block.js';

/** More than is read between two checks for the end of a stream. */
const SLACK_BYTES = 1024;

type Fields<Layout> = Partial<Record<keyof Layout, number>>;

/** Decodes any bytes in bounded time: to a block whose corners and positions are in range, or to `MalformedBlock`. */
export class BlockDecoder {
  /** Put the block's two streams here. */
  readonly bytes: Uint8Array;
  readonly block: SequenceBlock;
  private readonly kernel: Kernel;
  /** The kernel's `BlockWork`. */
  private readonly work: DataView;

  constructor({ colours, faceColours, step, min, max }: OseqHeader, arena: Arena) {
    if (!arena.memory) throw noAddressSpace();
    this.kernel = kernelIn(arena.memory);
    this.bytes = arena.uint8(2 * LARGEST_STREAM + SLACK_BYTES);
    const block = (this.block = new SequenceBlock(arena));
    this.work = new DataView(arena.buffer, arena.take(BLOCK_WORK_LAYOUT.bytes), BLOCK_WORK_LAYOUT.bytes);
    this.setWords({
      streams: this.bytes.byteOffset,
      corners: block.corners.byteOffset,
      flags: block.flags.byteOffset,
      faceColours: faceColours ? block.faceColours.byteOffset : 0,
      indices: block.indices.byteOffset,
      positions: block.positions.byteOffset,
      colours: colours ? block.colours.byteOffset : 0,
      nonManifold: block.nonManifold.byteOffset,
      tables: arena.take(4 * (TABLE_ENTRIES + 2 * TABLES + LENGTH_MASK + 1)),
      openEdges: arena.take(8 * (BLOCK_CAPACITY + 1)),
      vertexWords: arena.take(16 * (VERTEX_WORDS / 3) * BLOCK_CAPACITY),
      usualLengths: arena.take(4),
    });
    this.setDoubles({ step, minX: min[0], minY: min[1], minZ: min[2], maxX: max[0], maxY: max[1], maxZ: max[2] });
  }

  /** Fills `block`, and returns how many of its vertices are new. */
  decode({ codedBytes, rawBytes, firstIndex, triangles, vertices, coding, origin }: BlockHeader): number {
    Object.assign(this.block, { triangles, vertices, firstIndex });
    this.setWords({ codedBytes, rawBytes, firstIndex, triangles, vertices, coding });
    this.setDoubles({ originX: origin[0], originY: origin[1], originZ: origin[2] });
    try {
      return this.kernel.decodeBlock(this.work.byteOffset);
    } catch (error) {
      const cause = CAUSES[this.kernel.lastFault()];
      throw cause ? new MalformedBlock(cause) : error;
    }
  }

  private setWords(values: Fields<typeof BLOCK_WORK_LAYOUT.word>): void {
    for (const [name, value] of Object.entries(values))
      this.work.setUint32(4 * BLOCK_WORK_LAYOUT.word[name as keyof typeof values], value, true);
  }

  private setDoubles(values: Fields<typeof BLOCK_WORK_LAYOUT.double>): void {
    for (const [name, value] of Object.entries(values))
      this.work.setFloat64(8 * BLOCK_WORK_LAYOUT.double[name as keyof typeof values], value, true);
  }
}
