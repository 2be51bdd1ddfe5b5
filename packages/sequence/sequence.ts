// Section 3 of "Processing Sequences: A New Paradigm for Out-of-Core Processing on Large Meshes".
import { Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { UpAxis } from '../geometry/index.js';
import { CUT_EDGE, damaged, edgeOf, ENTERING_EDGE, LAST_USE, LEAVING_EDGE, SequenceBlock } from '../mesh-io/index.js';
import type { Attachments, BoundaryData, Cursor, NumberArrayType } from './boundary-data.js';
import { Boundary } from './boundary.js';

/**
 * How a triangle meets the boundary: by no edge, by one and a new vertex, by one and an old vertex, by two, by three.
 */
export type TriangleKind = 'start' | 'add' | 'join' | 'fill' | 'end';

/** The triangle across the edge comes later, came earlier, or does not exist. */
export type EdgeKind = 'entering' | 'leaving' | 'border';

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
  /** The block's triangles. */
  private end = 0;
  private flags = 0;
  private started = false;
  private readonly boundary: Boundary;
  // Without `declare` a field starts as undefined, and V8 then checks its type at every use.
  declare private readonly cursor: Cursor;
  declare private readonly indices: Uint32Array;
  declare private readonly blockFlags: Uint16Array;

  constructor(
    readonly info: Info,
    private readonly source: BlockSource,
  ) {
    this.boundary = new Boundary(source.name);
    this.cursor = this.boundary.cursor;
    this.indices = this.boundary.indices;
    this.blockFlags = this.boundary.flags;
  }

  /** Moves to the next triangle. Returns false at the end. */
  next(): boolean {
    if (++this.triangle === this.end && !this.nextBlock()) return false;
    this.cursor.corner = 3 * this.triangle;
    this.flags = this.blockFlags[this.triangle];
    return true;
  }

  get kind(): TriangleKind {
    let leaving = 0;
    for (let side = 0; side < 3; side++) if (edgeOf(this.flags, side) === LEAVING_EDGE) leaving++;
    if (leaving === 1) return this.isNew(0) || this.isNew(1) || this.isNew(2) ? 'add' : 'join';
    return leaving === 0 ? 'start' : leaving === 2 ? 'fill' : 'end';
  }

  /** The vertex's number. Vertices count from 0 in order of first use. */
  index(corner: number): number {
    return this.indices[(this.cursor.corner + corner) | 0];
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
    return this.boundary.isNew[this.cursor.corner + corner] === 1;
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
    const edge = edgeOf(this.flags, side);
    return edge === ENTERING_EDGE ? 'entering' : edge === LEAVING_EDGE ? 'leaving' : 'border';
  }

  /** Whether the edge has over two triangles, or two that disagree on orientation. Each sees it as a border. */
  isNonManifoldEdge(side: number): boolean {
    return edgeOf(this.flags, side) === CUT_EDGE;
  }

  /** Keeps `fields` numbers with each vertex. Call before the first `next`. */
  vertexData(Type: NumberArrayType, fields = 1): BoundaryData {
    return this.attach(this.boundary.vertices, Type, fields);
  }

  /** Keeps `fields` numbers with each edge, from entering to leaving. Call before the first `next`. */
  edgeData(Type: NumberArrayType, fields = 1): BoundaryData {
    return this.attach(this.boundary.edges, Type, fields);
  }

  private attach(attachments: Attachments, Type: NumberArrayType, fields: number): BoundaryData {
    if (this.started) throw new OctolodError('usage', 'attach boundary data before the first triangle is read');
    return attachments.attach(Type, fields);
  }

  private vertexAt(corner: number): number {
    return this.block.corners[this.cursor.corner + corner];
  }

  private nextBlock(): boolean {
    const width = this.boundary.leaveBlock();
    this.started = true;
    this.block = NO_BLOCK;
    this.triangle = -1;
    this.end = 0;
    const block = this.source.read();
    if (!block && width > 0) throw damaged(this.source.name, 'it ends with an open boundary');
    if (!block) return false;
    if (width > WIDEST)
      throw new OctolodError('limit', `${this.source.name} has over ${WIDEST} vertices or edges on its boundary`);
    this.boundary.enterBlock(block);
    this.block = block;
    this.triangle = 0;
    this.end = block.triangles;
    return true;
  }
}
