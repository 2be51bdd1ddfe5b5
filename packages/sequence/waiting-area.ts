// The converter's waiting area (the paper's Figure 4). Half-edge 4t + s is side s of the triangle
// in slot t; it also stands for the corner at which that side starts.
import type { Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { BORDER_EDGE, CUT_EDGE } from '../mesh-io/index.js';

// A vertex's state.
export const FREE = 0;
export const OPEN = 1;
const FINAL = 2;
export const NON_MANIFOLD = 4;
export const WRITTEN = 8;

const NONE = -1;
const SEVERAL = -2;

/** With room for two triangles. */
export const WAITING_BYTES_PER_VERTEX = 51 + 2 * 53;

export const nextSide = (halfEdge: number): number => ((halfEdge & 3) === 2 ? halfEdge - 2 : halfEdge + 1);
export const previousSide = (halfEdge: number): number => ((halfEdge & 3) === 0 ? halfEdge + 2 : halfEdge - 1);

/** Holds triangles until their three vertices are final, by when all of their connectivity is known. */
export class WaitingArea {
  readonly positions: Float64Array;
  readonly colours: Uint32Array;
  readonly states: Uint8Array;
  /** How many of the vertex's triangles are still here. */
  readonly valences: Int32Array;
  /** The vertex at each corner. The fourth of a triangle is its colour. */
  readonly corners: Int32Array;
  /** The half-edge on the other side, or the kind of edge negated. */
  readonly twins: Int32Array;
  /** How many of the triangle's vertices are not final. */
  readonly unfinished: Uint8Array;
  /** Triangles whose vertices are all final, oldest first. */
  readonly ready: Int32Array;
  readyCount = 0;
  /** How many vertices have become final since a block was last taken. */
  finalized = 0;
  /** No slot from here on has ever been used. */
  vertexSlots = 0;
  private triangleSlots = 0;
  /** Each vertex's corners form a list. Free slots are listed through the same arrays. */
  private readonly firstCorners: Int32Array;
  private readonly nextCorners: Int32Array;
  private freeVertex = NONE;
  private freeTriangle = NONE;
  /** While a vertex is finalized: for each neighbour, the half-edge to it and the one from it. */
  private readonly spokes: Int32Array;

  constructor(
    readonly capacity: number,
    arena: Arena,
  ) {
    this.positions = arena.float64(3 * capacity);
    this.colours = arena.uint32(capacity);
    this.states = arena.uint8(capacity);
    this.valences = arena.int32(capacity);
    this.firstCorners = arena.int32(capacity);
    this.spokes = arena.int32(2 * capacity);
    this.corners = arena.int32(8 * capacity);
    this.twins = arena.int32(8 * capacity);
    this.nextCorners = arena.int32(8 * capacity);
    this.unfinished = arena.uint8(2 * capacity);
    this.ready = arena.int32(2 * capacity);
  }

  /** Returns the slot, where the caller puts the position and colour. */
  addVertex(): number {
    let vertex = this.freeVertex;
    if (vertex !== NONE) this.freeVertex = this.firstCorners[vertex];
    else if ((vertex = this.vertexSlots++) === this.capacity) throw overflow(`${vertex} vertices`);
    this.states[vertex] = OPEN;
    this.valences[vertex] = 0;
    this.firstCorners[vertex] = this.spokes[2 * vertex] = this.spokes[2 * vertex + 1] = NONE;
    return vertex;
  }

  addTriangle(a: number, b: number, c: number, colour: number): void {
    let triangle = this.freeTriangle;
    if (triangle !== NONE) this.freeTriangle = this.nextCorners[4 * triangle];
    else if ((triangle = this.triangleSlots++) === 2 * this.capacity) throw overflow(`${triangle} triangles`);
    this.addCorner(4 * triangle, a);
    this.addCorner(4 * triangle + 1, b);
    this.addCorner(4 * triangle + 2, c);
    this.corners[4 * triangle + 3] = colour;
    this.unfinished[triangle] = 3;
  }

  /** No more triangles will use the vertex. */
  finalize(vertex: number): void {
    if (this.valences[vertex] === 0) return this.removeVertex(vertex);
    this.finalized++;
    this.collectSpokes(vertex);
    const isManifold = this.pairSpokes(vertex) && this.fanSize(this.firstCorners[vertex]) === this.valences[vertex];
    this.states[vertex] = isManifold ? FINAL : FINAL | NON_MANIFOLD;
    const { corners, nextCorners, spokes, unfinished } = this;
    for (let corner = this.firstCorners[vertex]; corner !== NONE; corner = nextCorners[corner]) {
      spokes[2 * corners[nextSide(corner)]] = spokes[2 * corners[previousSide(corner)] + 1] = NONE;
      if (--unfinished[corner >> 2] === 0) this.ready[this.readyCount++] = corner >> 2;
    }
  }

  removeVertex(vertex: number): void {
    this.states[vertex] = FREE;
    this.firstCorners[vertex] = this.freeVertex;
    this.freeVertex = vertex;
  }

  removeTriangle(triangle: number): void {
    this.unfinished[triangle] = 3;
    this.nextCorners[4 * triangle] = this.freeTriangle;
    this.freeTriangle = triangle;
  }

  private addCorner(corner: number, vertex: number): void {
    this.corners[corner] = vertex;
    this.nextCorners[corner] = this.firstCorners[vertex];
    this.firstCorners[vertex] = corner;
    this.valences[vertex]++;
  }

  private collectSpokes(vertex: number): void {
    const { corners, nextCorners, spokes } = this;
    for (let corner = this.firstCorners[vertex]; corner !== NONE; corner = nextCorners[corner]) {
      const inward = previousSide(corner);
      const to = 2 * corners[nextSide(corner)],
        from = 2 * corners[inward] + 1;
      spokes[to] = spokes[to] === NONE ? corner : SEVERAL;
      spokes[from] = spokes[from] === NONE ? inward : SEVERAL;
    }
  }

  /** Sets the twins of the half-edges at a vertex. Returns whether all of its edges are manifold. */
  private pairSpokes(vertex: number): boolean {
    const { corners, nextCorners, spokes, twins } = this;
    let isManifold = true;
    for (let corner = this.firstCorners[vertex]; corner !== NONE; corner = nextCorners[corner]) {
      const inward = previousSide(corner);
      const to = 2 * corners[nextSide(corner)],
        from = 2 * corners[inward];
      const outwardTwin = twinOf(spokes[to], spokes[to + 1]),
        inwardTwin = twinOf(spokes[from + 1], spokes[from]);
      twins[corner] = outwardTwin;
      twins[inward] = inwardTwin;
      if (outwardTwin === -CUT_EDGE || inwardTwin === -CUT_EDGE) isManifold = false;
    }
    return isManifold;
  }

  /** Counts the triangles that can be reached by turning about a corner's vertex. */
  private fanSize(first: number): number {
    const { twins } = this;
    let size = 1;
    for (let corner = twins[previousSide(first)]; corner >= 0; corner = twins[previousSide(corner)], size++)
      if (corner === first) return size;
    for (let inward = twins[first]; inward >= 0; inward = twins[nextSide(inward)]) size++;
    return size;
  }
}

/** From the half-edges that run one way along an edge, of which there is at least one, and those that run back. */
function twinOf(along: number, back: number): number {
  if (along === SEVERAL || back === SEVERAL) return -CUT_EDGE;
  return back === NONE ? -BORDER_EDGE : back;
}

function overflow(count: string): OctolodError {
  return new OctolodError(
    'limit',
    `more than ${count} are waiting for their neighbours at once: raise --memory, or finalize vertices sooner`,
  );
}
