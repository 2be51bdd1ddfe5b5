import type { Arena } from '../../disk/index.js';
import { doublesOf, findRoot, PointSet, unite } from '../../mesh/index.js';
import { LoopFinder, NO_END } from '../sets/loop-finder.js';
import { END, END_POINT, INNER, OUTWARD } from './edge-ends.js';

/** A network with more records than this, two or more per border edge, is left as it is. */
const MOST_ENDS = 2 ** 16;
/** So is one whose records, with their attributes, take more words than this. */
const MOST_WORDS = 2 ** 21;

/** Takes the loop of the records `ends[from]` up to `ends[to]`, and says whether it filled it. */
type LoopFiller = (ends: Int32Array, from: number, to: number) => boolean;

/** One network of border edges in memory. */
export class Network {
  readonly records: Uint32Array;
  readonly doubles: Float64Array;
  private count = 0;
  private readonly capacity: number;
  private readonly points: PointSet;
  /** An edge is a point made of its vertices' numbers. Those of fillings are added too. */
  private readonly edges: PointSet;
  private readonly pair = new Float64Array(3);
  private readonly loops: LoopFinder;
  // Per record:
  private readonly vertexOf: Int32Array;
  private readonly edgeOf: Int32Array;
  // Per edge:
  private readonly firstEnds: Int32Array;
  private readonly filled: Uint8Array;
  /** Per vertex, for counting cycles. */
  private readonly parents: Int32Array;

  constructor(
    private readonly fill: LoopFiller,
    /** The length of a record. */
    readonly words: number,
    arena: Arena,
  ) {
    this.capacity = Math.min(MOST_ENDS, Math.floor(MOST_WORDS / words));
    this.records = arena.uint32(this.capacity * words);
    this.doubles = doublesOf(this.records);
    this.points = PointSet.ofDoubles({ capacity: 2 * MOST_ENDS }, arena);
    this.edges = PointSet.ofDoubles({ capacity: 2 * MOST_ENDS }, arena);
    this.loops = new LoopFinder(
      { ends: MOST_ENDS, vertices: 2 * MOST_ENDS },
      (end, arrival) => this.score(end, arrival),
      arena,
    );
    [this.vertexOf, this.edgeOf, this.firstEnds] = [
      arena.int32(MOST_ENDS),
      arena.int32(MOST_ENDS),
      arena.int32(MOST_ENDS),
    ];
    this.filled = arena.uint8(MOST_ENDS);
    this.parents = arena.int32(2 * MOST_ENDS);
  }

  add(source: Uint32Array, at: number): void {
    if (this.count < this.capacity)
      for (let word = 0; word < this.words; word++) this.records[this.count * this.words + word] = source[at + word];
    this.count++;
  }

  /** Whether the vertices of two records have an edge between them. */
  joined(first: number, second: number): boolean {
    return this.edges.find(this.pairOf(this.vertexOf[first], this.vertexOf[second]), 0) >= 0;
  }

  join(first: number, second: number): void {
    this.edges.add(this.pairOf(this.vertexOf[first], this.vertexOf[second]), 0);
  }

  /**
   * Offers each loop for filling, and empties the network. Returns how many fewer holes it has, as `countHoles` counts
   * them.
   */
  drain(): number {
    let closed = 0;
    if (this.count <= this.capacity) {
      this.connect();
      closed += this.countCycles();
      this.loops.visitLoops(this.offer);
      closed -= this.countCycles();
    }
    this.count = 0;
    return closed;
  }

  private readonly offer = (ends: Int32Array, from: number, to: number): void => {
    if (this.fill(ends, from, to)) for (let at = from; at < to; at++) this.filled[this.edgeOf[ends[at]]] = 1;
  };

  private connect(): void {
    const { records, doubles, count, points, edges, loops, vertexOf, firstEnds } = this;
    points.clear(count);
    edges.clear(count);
    loops.clear();
    for (let end = 0; end < count; end++) {
      vertexOf[end] = points.add(doubles, (end * this.words) / 2 + END_POINT.vertex);
      const known = edges.count;
      const edge = edges.add(
        this.pairOf(vertexOf[end], points.add(doubles, (end * this.words) / 2 + END_POINT.neighbour)),
        0,
      );
      this.edgeOf[end] = edge;
      this.filled[edge] = 0;
      if (edge === known) {
        firstEnds[edge] = end;
      } else if (records[end * this.words + END.kind] !== INNER) {
        loops.addEnd(firstEnds[edge], vertexOf[firstEnds[edge]], end);
        loops.addEnd(end, vertexOf[end], firstEnds[edge]);
      }
    }
  }

  /** A hole lies between fans, so the best way on is along another fan, and keeps the direction. */
  private score(end: number, arrival: number): number {
    const { records } = this;
    if (arrival === NO_END) return 0;
    const mine = end * this.words,
      last = arrival * this.words;
    return (
      2 * Number(records[mine + END.fan] !== records[last + END.fan]) +
      Number(records[mine + END.kind] !== records[last + END.kind])
    );
  }

  private countCycles(): number {
    const {
      records,
      parents,
      edgeOf,
      filled,
      edges: { points: pairs },
    } = this;
    for (let vertex = 0; vertex < this.points.count; vertex++) parents[vertex] = vertex;
    let cycles = 0;
    for (let end = 0; end < this.count; end++) {
      if (records[end * this.words + END.kind] !== OUTWARD || filled[edgeOf[end]]) continue;
      const a = pairs[3 * edgeOf[end]] | 0,
        b = pairs[3 * edgeOf[end] + 1] | 0;
      if (findRoot(parents, a) === findRoot(parents, b)) cycles++;
      unite(parents, a, b);
    }
    return cycles;
  }

  private pairOf(first: number, second: number): Float64Array {
    this.pair[0] = Math.min(first, second);
    this.pair[1] = Math.max(first, second);
    return this.pair;
  }
}
