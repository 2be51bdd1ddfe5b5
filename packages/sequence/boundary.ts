import { Arena } from '../disk/index.js';
import { BLOCK_CAPACITY, damaged, type SequenceBlock } from '../mesh-io/index.js';
import { instantiate, noAddressSpace } from '../wasm/index.js';
import { Attachments, type Cursor } from './boundary-data.js';
import {
  BLOCK_CORNERS,
  BOUNDARY_BYTES,
  CORNER_INDICES,
  CORNERS,
  CROSSINGS,
  EDGE_SLOTS,
  FLAGS,
  INDICES,
  IS_NEW,
  VERTEX_SLOTS,
} from './boundary-layout.js';
import { KERNEL, type Kernel } from './kernel-exports.js';

/** Follows a sequence's boundary a block at a time, and gives each vertex and edge a slot for its data. */
export class Boundary {
  readonly cursor: Cursor = { corner: 0 };
  readonly vertices: Attachments;
  readonly edges: Attachments;
  /** For each corner of the block: its vertex's number in the sequence, and 1 if no earlier triangle used that. */
  readonly indices: Uint32Array;
  readonly isNew: Uint8Array;
  /** For each of its triangles. */
  readonly flags: Uint16Array;
  private readonly crossings: Int32Array;
  private readonly buffer: ArrayBuffer;
  private readonly kernel: Kernel;
  private blockVertices = 0;

  /** `name` is for messages. */
  constructor(private readonly name: string) {
    const { memory, buffer } = new Arena(BOUNDARY_BYTES, { forKernels: true });
    if (!memory) throw noAddressSpace();
    this.buffer = buffer;
    this.kernel = instantiate(KERNEL, memory);
    this.vertices = new Attachments(this.cursor, new Int32Array(buffer, VERTEX_SLOTS, BLOCK_CORNERS), BLOCK_CAPACITY);
    this.edges = new Attachments(this.cursor, new Int32Array(buffer, EDGE_SLOTS, BLOCK_CORNERS), BLOCK_CORNERS);
    this.indices = new Uint32Array(buffer, CORNER_INDICES, BLOCK_CORNERS);
    this.isNew = new Uint8Array(buffer, IS_NEW, BLOCK_CORNERS);
    this.flags = new Uint16Array(buffer, FLAGS, BLOCK_CAPACITY);
    this.crossings = new Int32Array(buffer, CROSSINGS, 3 * BLOCK_CORNERS);
  }

  enterBlock({ corners, flags, indices, triangles, vertices, firstIndex }: SequenceBlock): void {
    const { buffer, kernel, name } = this;
    new Uint16Array(buffer, CORNERS).set(corners.subarray(0, 3 * triangles));
    this.flags.set(flags.subarray(0, triangles));
    new Uint32Array(buffer, INDICES).set(indices.subarray(0, vertices));
    this.blockVertices = vertices;
    const late = (index: number): Error => damaged(name, `vertex ${index} comes after its last use`);
    const unknown = this.vertices.enter(vertices, this.listed(kernel.enterVertices(vertices, firstIndex)));
    if (unknown !== undefined) throw late(unknown);
    const corner = kernel.enterCorners(triangles);
    if (corner >= 0) throw late(indices[corners[corner]]);
    if (!this.edges.hasData) return;
    const arrivals = this.listed(kernel.enterEdges(triangles, vertices));
    const end = this.edges.enter(kernel.edgeCount(), arrivals);
    if (end !== undefined) throw damaged(name, `an edge at vertex ${end} leaves without having entered`);
  }

  /** Returns how many vertices or edges are on the boundary, whichever is more. */
  leaveBlock(): number {
    const { kernel, vertices, edges, blockVertices } = this;
    this.blockVertices = 0;
    vertices.leave(this.listed(kernel.listOpenVertices(blockVertices)));
    if (edges.hasData) edges.leave(this.listed(kernel.listOpenEdges(blockVertices)));
    return Math.max(vertices.waiting, edges.waiting);
  }

  private listed(count: number): Int32Array {
    return this.crossings.subarray(0, 3 * count);
  }
}
