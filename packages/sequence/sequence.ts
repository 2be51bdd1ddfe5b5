// Section 3 of "Processing Sequences: A New Paradigm for Out-of-Core Processing on Large Meshes".
import { Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { UpAxis } from '../geometry/index.js';
import {
  BLOCK_CAPACITY,
  CUT_EDGE,
  damaged,
  edgeOf,
  ENTERING_EDGE,
  LAST_USE,
  LEAVING_EDGE,
  SequenceBlock,
} from '../mesh-io/index.js';
import { Slots, type BoundaryData, type NumberArrayType } from './boundary-data.js';
import { BoundaryEdges } from './boundary-edges.js';
import { ABSENT, PairMap } from './pair-map.js';

/**
 * How a triangle meets the boundary: by no edge, by one and a new vertex, by one and an old vertex, by two, by three.
 */
export type TriangleKind = 'start' | 'add' | 'join' | 'fill' | 'end';

/** The triangle across the edge comes later, came earlier, or does not exist. */
export type EdgeKind = 'entering' | 'leaving' | 'border';

const EDGE_KINDS: EdgeKind[] = ['entering', 'leaving', 'border', 'border'];

/** More than any writer's waiting area holds. */
const WIDEST = 2 ** 25;

const NO_BLOCK = new SequenceBlock(new Arena(0), 0);

export interface SequenceAttributes {
  colours: boolean;
  faceColours: boolean;
  up: UpAxis;
}

export interface BlockSource {
  /** For messages. */
  readonly name: string;
  /** The next block, valid until the next call, or nothing at the end. */
  read(): SequenceBlock | undefined;
}

/**
 * A mesh, one triangle at a time, with full connectivity along the boundary between what has been read and what has
 * not.
 */
export class Sequence<Info extends SequenceAttributes = SequenceAttributes> {
  private block = NO_BLOCK;
  private triangle = -1;
  /** Three times `triangle`. */
  private firstCorner = 0;
  private flags = 0;
  /** One bit per corner. */
  private newCorners = 0;
  private started = false;
  /** How many of the block's vertices have been used so far. */
  private seen = 0;
  /** By the block's vertex numbers; `ABSENT` after the last use. */
  private readonly slotOf = new Int32Array(BLOCK_CAPACITY);
  /** The slots of vertices that outlast a block, by index. */
  private readonly carried = new PairMap();
  private readonly openEdges = new BoundaryEdges();
  private readonly vertexSlots = new Slots();
  private readonly edgeSlots = new Slots();

  constructor(
    readonly info: Info,
    private readonly source: BlockSource,
  ) {}

  /** Moves to the next triangle. Returns false at the end. */
  next(): boolean {
    if (this.triangle >= 0) this.leaveTriangle();
    if (++this.triangle === this.block.triangles && !this.nextBlock()) return false;
    const {
        triangle,
        block: { corners, flags },
      } = this,
      first = (this.firstCorner = 3 * triangle);
    this.flags = flags[triangle];
    this.newCorners = 0;
    const a = this.enterVertex(0, corners[first]),
      b = this.enterVertex(1, corners[first + 1]),
      c = this.enterVertex(2, corners[first + 2]);
    if (!this.edgeSlots.hasData) return true;
    this.enterEdge(0, a, b);
    this.enterEdge(1, b, c);
    this.enterEdge(2, c, a);
    return true;
  }

  get kind(): TriangleKind {
    let leaving = 0;
    for (let side = 0; side < 3; side++) if (edgeOf(this.flags, side) === LEAVING_EDGE) leaving++;
    if (leaving === 1) return this.newCorners === 0 ? 'join' : 'add';
    return leaving === 0 ? 'start' : leaving === 2 ? 'fill' : 'end';
  }

  /** The vertex's number. Vertices count from 0 in order of first use. */
  index(corner: number): number {
    return this.block.indices[this.vertexAt(corner)];
  }

  x(corner: number): number {
    return this.block.positions[3 * this.vertexAt(corner)];
  }

  y(corner: number): number {
    return this.block.positions[3 * this.vertexAt(corner) + 1];
  }

  z(corner: number): number {
    return this.block.positions[3 * this.vertexAt(corner) + 2];
  }

  /** `red | green << 8 | blue << 16`, or 0 without vertex colours. */
  colour(corner: number): number {
    return this.block.colours[this.vertexAt(corner)];
  }

  /** As `colour`, for the triangle. */
  get faceColour(): number {
    return this.block.faceColours[this.triangle];
  }

  /** Whether no earlier triangle used the vertex. */
  isNew(corner: number): boolean {
    return (this.newCorners & (1 << corner)) !== 0;
  }

  /** Whether no later triangle uses the vertex. */
  isLast(corner: number): boolean {
    return (this.flags & (LAST_USE << corner)) !== 0;
  }

  /** Whether the vertex has more than one fan of triangles, or lies on a non-manifold edge. */
  isNonManifoldVertex(corner: number): boolean {
    return this.block.nonManifold[this.vertexAt(corner)] !== 0;
  }

  /** A side runs from the corner of its number to the next. */
  edge(side: number): EdgeKind {
    return EDGE_KINDS[edgeOf(this.flags, side)];
  }

  /** Whether the edge has over two triangles, or two that disagree on orientation. Each sees it as a border. */
  isNonManifoldEdge(side: number): boolean {
    return edgeOf(this.flags, side) === CUT_EDGE;
  }

  /** Keeps `fields` numbers with each vertex. Call before the first `next`. */
  vertexData(Type: NumberArrayType, fields = 1): BoundaryData {
    return this.attach(this.vertexSlots, Type, fields);
  }

  /** Keeps `fields` numbers with each edge, from entering to leaving. Call before the first `next`. */
  edgeData(Type: NumberArrayType, fields = 1): BoundaryData {
    return this.attach(this.edgeSlots, Type, fields);
  }

  private attach(slots: Slots, Type: NumberArrayType, fields: number): BoundaryData {
    if (this.started) throw new OctolodError('usage', 'attach boundary data before the first triangle is read');
    return slots.attach(Type, fields);
  }

  private vertexAt(corner: number): number {
    return this.block.corners[this.firstCorner + corner];
  }

  private nextBlock(): boolean {
    const {
      slotOf,
      carried,
      block: { indices },
    } = this;
    for (let vertex = 0; vertex < this.seen; vertex++)
      if (slotOf[vertex] !== ABSENT) carried.set(indices[vertex], 0, slotOf[vertex]);
    this.started = true;
    this.block = NO_BLOCK;
    this.seen = 0;
    this.triangle = -1;
    const block = this.source.read();
    if (!block && carried.size + this.openEdges.size > 0)
      throw damaged(this.source.name, 'it ends with an open boundary');
    if (!block) return false;
    if (Math.max(carried.size, this.openEdges.size) > WIDEST)
      throw new OctolodError('limit', `${this.source.name} has over ${WIDEST} vertices or edges on its boundary`);
    this.block = block;
    this.triangle = 0;
    return true;
  }

  /** Returns its slot. */
  private enterVertex(corner: number, vertex: number): number {
    const { slotOf, vertexSlots } = this;
    if (vertex === this.seen) {
      const { indices, firstIndex } = this.block,
        isNew = indices[this.seen++] >= firstIndex;
      slotOf[vertex] = isNew ? vertexSlots.take() : this.carried.remove(indices[vertex]);
      if (isNew) this.newCorners |= 1 << corner;
    }
    const slot = (vertexSlots.current[corner] = slotOf[vertex]);
    if (slot === ABSENT)
      throw damaged(this.source.name, `vertex ${this.block.indices[vertex]} comes after its last use`);
    return slot;
  }

  /** `from` and `to` are the slots of its ends. */
  private enterEdge(side: number, from: number, to: number): void {
    const { edgeSlots, openEdges } = this,
      edge = edgeOf(this.flags, side);
    const slot = (edgeSlots.current[side] = edge === LEAVING_EDGE ? openEdges.remove(to, from) : edgeSlots.take());
    if (slot === ABSENT)
      throw damaged(this.source.name, `an edge at vertex ${this.index(side)} leaves without having entered`);
    if (edge === ENTERING_EDGE) openEdges.add(from, to, slot);
  }

  private leaveTriangle(): void {
    const { vertexSlots, edgeSlots, flags } = this;
    for (let corner = 0; flags >= LAST_USE << corner; corner++) {
      if (!this.isLast(corner)) continue;
      vertexSlots.release(vertexSlots.current[corner]);
      this.slotOf[this.vertexAt(corner)] = ABSENT;
    }
    if (edgeSlots.hasData)
      edgeSlots.releaseCurrent(
        +(edgeOf(flags, 0) !== ENTERING_EDGE),
        +(edgeOf(flags, 1) !== ENTERING_EDGE),
        +(edgeOf(flags, 2) !== ENTERING_EDGE),
      );
  }
}
