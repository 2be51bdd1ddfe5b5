import { enlarged, type Memory } from '../memory.js';
import { GAP } from '../store/nibble-code.js';
import { LabelRecords, type RecordLayout } from '../store/records.js';
import { cutLink, neighbour, withArc, withoutArc, type LinkCut } from './link.js';

const LAYOUT: RecordLayout = {
  headBytes: 7,
  blockBytes: 5,
  blocksPerLabel: 0.32,
  grouped: false,
  cacheSlots: 2048,
  usualRoom: 15,
};

export type TriangleVisitor = (a: number, b: number, c: number) => void;

/** Triangles, as the link of each vertex in counterclockwise order. Nothing here checks its arguments. */
export class VertexLinks {
  readonly records: LabelRecords;
  /** The number of triangles. */
  count = 0;
  private readonly cut: LinkCut = { first: 0, last: 0, vertex: 0 };

  constructor(
    public labels: number,
    memory: Memory,
    blocksPerLabel = LAYOUT.blocksPerLabel,
  ) {
    this.records = new LabelRecords(labels, { ...LAYOUT, blocksPerLabel }, memory);
  }

  /**
   * The third corner of the triangle to the left of the edge from `a` to `b`, or GAP. Either may be GAP on a convex
   * hull.
   */
  apex(a: number, b: number): number {
    const { records } = this;
    const start = records.open(a === GAP ? b : a);
    const { entries } = records;
    return neighbour(entries, start, start + entries[start - 1], a === GAP ? a : b, a >> 31);
  }

  hasTriangles(vertex: number): boolean {
    const start = this.records.open(vertex);
    return this.records.entries[start - 1] > 0;
  }

  add(a: number, b: number, c: number): void {
    this.rewrite(a, (link) => withArc(link, b, c));
    this.rewrite(b, (link) => withArc(link, c, a));
    this.rewrite(c, (link) => withArc(link, a, b));
    this.count++;
  }

  delete(a: number, b: number, c: number): void {
    this.rewrite(a, (link) => withoutArc(link, b));
    this.rewrite(b, (link) => withoutArc(link, c));
    this.rewrite(c, (link) => withoutArc(link, a));
    this.count--;
  }

  /** Replaces whatever lies within a counterclockwise ring by a fan around a new vertex. The caller keeps `count`. */
  fillRing(vertex: number, ring: Int32Array, length: number): void {
    const { records, cut } = this;
    cut.vertex = vertex;
    for (let i = 0; i < length; i++) {
      if (ring[i] === GAP) continue;
      cut.first = ring[i + 1 < length ? i + 1 : 0];
      cut.last = ring[(i > 0 ? i : length) - 1];
      const start = records.edit(ring[i], 1);
      const { entries } = records;
      const end = start + entries[start - 1];
      entries[start - 1] += cutLink(entries, start, end, end, cut);
    }
    const start = records.edit(vertex, length);
    const { entries } = records;
    for (let i = 0; i < length; i++) entries[start + i] = ring[i];
    entries[start - 1] = length;
  }

  /**
   * Visits each triangle once, from its lowest corner, if that is from `from` up to `to`. The visitor may query the
   * mesh.
   */
  forEach(visit: TriangleVisitor, from = 0, to = this.labels): void {
    this.forEachArc(from, to, (a, b, c) => {
      if (a < b && a < c) visit(a, b, c);
    });
  }

  /** Visits each border edge once, with its triangle on the left. */
  forEachBorderEdge(visit: (a: number, b: number) => void): void {
    this.forEachArc(0, this.labels, (a, b, c) => {
      // A cycle among other chains also follows a gap.
      if (b === GAP && this.apex(c, a) === GAP) visit(a, c);
    });
  }

  private forEachArc(from: number, to: number, visit: TriangleVisitor): void {
    const { records } = this;
    let link: Int32Array = new Int32Array(64);
    for (let vertex = from; vertex < to; vertex++) {
      const start = records.open(vertex);
      const { entries } = records;
      const length = entries[start - 1];
      if (length > link.length) link = enlarged(link, length);
      for (let i = 0; i < length; i++) link[i] = entries[start + i];
      for (let i = 0; i < length; i++) visit(vertex, link[i], link[i + 1 < length ? i + 1 : 0]);
    }
  }

  private rewrite(vertex: number, change: (link: number[]) => number[]): void {
    const link = this.records.list(vertex);
    this.records.splice(vertex, 0, link.length, change(link));
  }
}
