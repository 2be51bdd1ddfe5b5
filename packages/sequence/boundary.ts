import { Arena } from '../disk/index.js';
import { damaged, type SequenceBlock } from '../mesh-io/index.js';
import { instantiate, noAddressSpace } from '../wasm/index.js';
import { Attachments, type Cursor, type RunSlots } from './boundary-data.js';
import {
  ASSIGNED,
  CORNERS,
  EDGE_POOL,
  FLAGS,
  INDICES,
  IS_NEW,
  RECORD_BYTES,
  RECORDS,
  RUN_CORNERS,
  TAKEN,
  VERTEX_POOL,
} from './boundary-layout.js';
import { KERNEL, SLOT_POOL_LAYOUT, type Kernel } from './kernel-exports.js';
import { PairMap } from './pair-map.js';

const FIRST_CAPACITY = 2 ** 13;

/** Gives each vertex and edge on a sequence's boundary a slot for its data, a run of triangles at a time. */
export class Boundary {
  readonly cursor: Cursor = { corner: 0 };
  readonly vertices = new Attachments(this.cursor);
  readonly edges = new Attachments(this.cursor);
  /** For each corner of the run: 1 if no earlier triangle used its vertex. */
  readonly isNew = new Uint8Array(RUN_CORNERS);
  /** The slots of vertices that outlast a block, by index. */
  private readonly carried = new PairMap();
  private readonly otherEdges = new PairMap();
  private capacity = FIRST_CAPACITY;
  private words = new Int32Array(0);
  private kernel = this.startKernel();

  /** `name` is for messages. */
  constructor(private readonly name: string) {}

  enterBlock({ corners, flags, indices, triangles, vertices }: SequenceBlock): void {
    const { buffer } = this.words;
    new Uint16Array(buffer, CORNERS).set(corners.subarray(0, 3 * triangles));
    new Uint16Array(buffer, FLAGS).set(flags.subarray(0, triangles));
    new Uint32Array(buffer, INDICES).set(indices.subarray(0, vertices));
  }

  /** Takes on the block's triangles from `from` up to `to`, at most `RUN_TRIANGLES`, and resets the cursor. */
  enterRun({ corners, indices, firstIndex }: SequenceBlock, from: number, to: number): void {
    if (Math.max(this.count(VERTEX_POOL, 'made'), this.count(EDGE_POOL, 'made')) + RUN_CORNERS > this.capacity) {
      this.capacity *= 4;
      this.kernel = this.startKernel();
    }
    this.cursor.corner = 0;
    const corner = this.kernel.enterVertices(from, to, firstIndex);
    if (corner >= 0) throw damaged(this.name, `vertex ${indices[corners[corner]]} comes after its last use`);
    this.isNew.set(new Uint8Array(this.words.buffer, IS_NEW, RUN_CORNERS));
    if (this.vertices.hasData) this.vertices.startRun(this.slotsIn(VERTEX_POOL));
    if (!this.edges.hasData) return;
    const side = this.kernel.enterEdges(from, to);
    if (side >= 0)
      throw damaged(this.name, `an edge at vertex ${indices[corners[side]]} leaves without having entered`);
    this.edges.startRun(this.slotsIn(EDGE_POOL));
  }

  /** Returns how many vertices or edges are on the boundary, whichever is more. */
  leaveBlock(): number {
    this.kernel.leaveBlock();
    const unused = this.count(EDGE_POOL, 'freeCount') + this.count(EDGE_POOL, 'releasedCount');
    return Math.max(this.carried.size, this.count(EDGE_POOL, 'made') - unused);
  }

  private count(pool: number, field: keyof typeof SLOT_POOL_LAYOUT.word): number {
    return this.words[pool / 4 + SLOT_POOL_LAYOUT.word[field]];
  }

  private slotsIn(pool: number): RunSlots {
    const list = (at: number): Int32Array => new Int32Array(this.words.buffer, pool + at, RUN_CORNERS);
    const [takenCount, made] = [this.count(pool, 'takenCount'), this.count(pool, 'made')];
    return { assigned: list(ASSIGNED), taken: list(TAKEN), takenCount, made };
  }

  /** In a new memory, since growing one detaches its buffer, after which V8 checks every typed array in the program. */
  private startKernel(): Kernel {
    const { carried, otherEdges, words: old } = this;
    const { memory } = new Arena(RECORDS + RECORD_BYTES * this.capacity, { forKernels: true });
    if (!memory) throw noAddressSpace();
    this.words = new Int32Array(memory.buffer);
    this.words.set(old);
    return instantiate(KERNEL, memory, {
      carryVertex: (index: number, slot: number) => carried.set(index, 0, slot),
      takeVertex: (index: number) => carried.remove(index),
      keepEdge: (tail: number, head: number, slot: number) => otherEdges.set(tail, head, slot),
      takeEdge: (tail: number, head: number) => otherEdges.remove(tail, head),
    });
  }
}
