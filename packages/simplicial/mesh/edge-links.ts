// Tetrahedra, as the links of representative edges (Blandford et al., section 5): those whose
// labels are both odd or both even, so that every triangle has one. The higher end owns the edge.
// Its record has the group `[count, lowerEnd, ...link]` for each.
//
// A tetrahedron is in the links of several edges. To visit it once, only its highest edge "lists" it.
import { enlarged, type Memory } from '../memory.js';
import { GAP } from '../store/nibble-code.js';
import { LabelRecords, shiftEntries, type RecordLayout } from '../store/records.js';
import { cutLink, neighbour, withArc, withoutArc, type LinkCut } from './link.js';

const LAYOUT: RecordLayout = {
  headBytes: 24,
  blockBytes: 12,
  blocksPerLabel: 1.78,
  grouped: true,
  cacheSlots: 8192,
  usualRoom: 47,
};

export type TetrahedronVisitor = (a: number, b: number, c: number, d: number) => void;

export const isRepresentative = (a: number, b: number): boolean => ((a ^ b) & 1) === 0;

/** Whether the representative edge that `a` owns to `b` is the highest of its tetrahedron, and so lists it. */
function listsTetrahedron(a: number, b: number, c: number, d: number): boolean {
  if (c === GAP || d === GAP) return false;
  if (isRepresentative(c, d)) return Math.max(c, d) < (isRepresentative(a, c) ? b : a);
  return (isRepresentative(a, c) ? c : d) < b;
}

/** The corner that lists a tetrahedron: the highest that owns one of its representative edges. */
export function listerOf(a: number, b: number, c: number, d: number): number {
  return Math.max(ownerOf(a, b), ownerOf(a, c), ownerOf(a, d), ownerOf(b, c), ownerOf(b, d), ownerOf(c, d));
}

const ownerOf = (a: number, b: number): number => (isRepresentative(a, b) ? Math.max(a, b) : GAP);

/** The orderings of a tetrahedron's corners that keep its orientation, one for each directed edge. */
export const EVEN_ORDERINGS = [
  [0, 1, 2, 3],
  [0, 2, 3, 1],
  [0, 3, 1, 2],
  [1, 0, 3, 2],
  [1, 2, 0, 3],
  [1, 3, 2, 0],
  [2, 0, 1, 3],
  [2, 1, 3, 0],
  [2, 3, 0, 1],
  [3, 0, 2, 1],
  [3, 1, 0, 2],
  [3, 2, 1, 0],
];

/** Nothing here checks its arguments. While a hull is being built, GAP is an odd vertex that owns nothing. */
export class EdgeLinks {
  readonly records: LabelRecords;
  /** The number of tetrahedra. */
  count = 0;

  constructor(
    readonly labels: number,
    memory: Memory,
    blocksPerLabel = LAYOUT.blocksPerLabel,
  ) {
    this.records = new LabelRecords(labels, { ...LAYOUT, blocksPerLabel }, memory);
  }

  /** The fourth corner of the tetrahedron from which `a`, `b`, `c` look counterclockwise, or GAP. */
  apex(a: number, b: number, c: number): number {
    // Masks choose the edge and its direction, since branches on labels would be mispredicted half the time.
    const isAb = ((a ^ b) & 1) - 1;
    const isBc = ~isAb & (((b ^ c) & 1) - 1);
    const isCa = ~(isAb | isBc);
    const from = (a & isAb) | (b & isBc) | (c & isCa);
    const to = (b & isAb) | (c & isBc) | (a & isCa);
    const isBackward = (from - to) >> 31;
    const swap = (from ^ to) & isBackward;
    const { records } = this;
    const start = records.open(from ^ swap);
    const { entries } = records;
    const group = findGroup(entries, start, to ^ swap);
    return group < 0
      ? GAP
      : neighbour(entries, group + 2, group + 1 + entries[group], a ^ b ^ c ^ from ^ to, isBackward);
  }

  add(corners: readonly number[]): void {
    this.rewriteLinks(corners, withArc);
    this.count++;
  }

  delete(corners: readonly number[]): void {
    this.rewriteLinks(corners, withoutArc);
    this.count--;
  }

  cut(owner: number, other: number, cut: LinkCut): void {
    const start = this.records.edit(owner, 1);
    const { entries } = this.records;
    const group = findGroup(entries, start, other);
    const change = cutLink(entries, group + 2, group + 1 + entries[group], start + entries[start - 1], cut);
    entries[group] += change;
    entries[start - 1] += change;
  }

  /** Adds the edge between `from` and `to`, with the first `length` of `ring` as the link seen in that direction. */
  addEdge(from: number, to: number, ring: Int32Array, length: number): void {
    const start = this.records.edit(Math.max(from, to), length + 2);
    const { entries } = this.records;
    const group = start + entries[start - 1];
    entries[group] = length + 1;
    entries[group + 1] = Math.min(from, to);
    if (from > to) for (let i = 0; i < length; i++) entries[group + 2 + i] = ring[i];
    else for (let i = 0; i < length; i++) entries[group + 1 + length - i] = ring[i];
    entries[start - 1] += length + 2;
  }

  /** Does nothing if there is no such edge. */
  deleteEdge(owner: number, other: number): void {
    const { records } = this;
    const start = records.open(owner);
    const group = findGroup(records.entries, start, other);
    if (group < 0) return;
    // An edit that asks for no room leaves the record in place.
    records.edit(owner, 0);
    const { entries } = records;
    const size = entries[group] + 1;
    shiftEntries(entries, group + size, start + entries[start - 1], -size);
    entries[start - 1] -= size;
  }

  /** A tetrahedron's offset in the record that lists it. With `listerOf`, that identifies it. */
  placeOf(a: number, b: number, c: number, d: number): number {
    const lister = listerOf(a, b, c, d);
    if (b === lister) return this.placeOf(b, a, d, c);
    if (c === lister) return this.placeOf(c, d, a, b);
    if (d === lister) return this.placeOf(d, c, b, a);
    if (!isRepresentative(a, b) || !listsTetrahedron(a, b, c, d)) return this.placeOf(a, c, d, b);
    const start = this.records.open(a);
    const { entries } = this.records;
    let at = findGroup(entries, start, b) + 2;
    while (entries[at] !== c) at++;
    return at - start;
  }

  /** Visits each border triangle once, facing outward. */
  forEachBorderFace(visit: (a: number, b: number, c: number) => void): void {
    this.forEach((a, b, c, d) => {
      if (this.apex(b, a, c) === GAP) visit(b, a, c);
      if (this.apex(a, b, d) === GAP) visit(a, b, d);
      if (this.apex(b, c, d) === GAP) visit(b, c, d);
      if (this.apex(c, a, d) === GAP) visit(c, a, d);
    });
  }

  /** Visits once each tetrahedron that the labels from `from` up to `to` list. The visitor may query the mesh. */
  forEach(visit: TetrahedronVisitor, from = 0, to = this.labels): void {
    const { records } = this;
    // Small enough to be made cheaply, for a search that visits one label.
    let record: Int32Array = new Int32Array(16);
    for (let owner = from; owner < to; owner++) {
      const start = records.open(owner);
      const { entries } = records;
      const length = entries[start - 1];
      if (length > record.length) record = enlarged(record, length);
      for (let i = 0; i < length; i++) record[i] = entries[start + i];
      for (let group = 0; group < length; group += record[group] + 1) {
        const end = group + 1 + record[group];
        for (let at = group + 2, other = record[group + 1]; at < end; at++) {
          const head = record[at + 1 < end ? at + 1 : group + 2];
          if (listsTetrahedron(owner, other, record[at], head)) visit(owner, other, record[at], head);
        }
      }
    }
  }

  private rewriteLinks(
    corners: readonly number[],
    change: (link: number[], tail: number, head: number) => number[],
  ): void {
    const { records } = this;
    for (const [first, second, tail, head] of EVEN_ORDERINGS) {
      const owner = corners[first];
      const other = corners[second];
      if (owner < other || !isRepresentative(owner, other)) continue;
      const start = records.open(owner);
      const { entries } = records;
      const group = findGroup(entries, start, other);
      const size = group < 0 ? 0 : entries[group] + 1;
      const before: number[] = [];
      for (let i = 2; i < size; i++) before.push(entries[group + i]);
      const link = change(before, corners[tail], corners[head]);
      records.splice(
        owner,
        group < 0 ? entries[start - 1] : group - start,
        size,
        link.length > 0 ? [link.length + 1, other].concat(link) : [],
      );
    }
  }
}

/** Where the group for the edge to `other` starts, in the record at `start`, or -1. */
function findGroup(entries: Int32Array, start: number, other: number): number {
  for (let group = start, end = start + entries[start - 1]; group < end; group += entries[group] + 1) {
    if (entries[group + 1] === other) return group;
  }
  return -1;
}
