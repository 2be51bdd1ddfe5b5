import { joinRecords, RecordWriter, type Arena } from '../../disk/index.js';
import { KeyTable } from '../key-table.js';
import { resolveFaces } from './resolve-faces.js';
import { SPOOLED_VERTEX_WORDS as WORDS, type Spool } from './spool.js';

/** New vertices are shared through a table of this size. Should it fill, some are made twice. */
const REMEMBERED = 2 ** 18;
/**
 * A polygon's corner is a vertex record and then the vertex's number, or -1 if it is new. Each of six planes may add
 * one.
 */
const CORNER_SIZE = WORDS + 1;
const MOST_CORNERS = 16;

/**
 * Keeps what is inside `bounds`, lowest x, y, z and then highest, and cuts the triangles that cross its sides. Leaves
 * unused vertices.
 */
export function clipToBox(spool: Spool, bounds: Float64Array, prefix: string, arena: Arena): Spool {
  const mark = arena.mark();
  const clipper = new Clipper(spool, bounds, prefix, arena);
  resolveFaces(spool, `${prefix}.lookup`, arena, (face, at, corners, from) => clipper.add(face, at, corners, from));
  const result = {
    ...spool,
    vertices: joinRecords([spool.vertices, clipper.vertices.finish()]),
    faces: clipper.faces.finish(),
  };
  arena.release(mark);
  return result;
}

class Clipper {
  readonly vertices: RecordWriter;
  readonly faces: RecordWriter;
  private readonly table: KeyTable;
  private polygon = new Float64Array(CORNER_SIZE * MOST_CORNERS);
  private spare = new Float64Array(CORNER_SIZE * MOST_CORNERS);
  private readonly record = new Int32Array(WORDS);

  constructor(
    private readonly spool: Spool,
    private readonly bounds: Float64Array,
    prefix: string,
    arena: Arena,
  ) {
    this.vertices = new RecordWriter(`${prefix}.vertices`, WORDS, arena);
    this.faces = new RecordWriter(`${prefix}.faces`, spool.faces.words, arena);
    this.table = new KeyTable(REMEMBERED, arena);
  }

  add(face: Uint32Array, at: number, corners: Int32Array, from: number): void {
    const a = this.sidesBeyond(corners, from),
      b = this.sidesBeyond(corners, from + WORDS),
      c = this.sidesBeyond(corners, from + 2 * WORDS);
    if ((a & b & c) !== 0) return;
    if ((a | b | c) === 0) return this.faces.copy(face, at);
    for (let corner = 0; corner < 3; corner++) {
      for (let word = 0; word < WORDS; word++)
        this.polygon[CORNER_SIZE * corner + word] = corners[from + WORDS * corner + word];
      this.polygon[CORNER_SIZE * corner + WORDS] = face[at + corner];
    }
    let count = 3;
    for (let side = 0; side < 6; side++) count = this.cut(count, side);
    for (let corner = 2; corner < count; corner++) {
      const first = this.numberOf(0),
        second = this.numberOf(corner - 1),
        third = this.numberOf(corner);
      if (first === second || second === third || third === first) continue;
      const to = this.faces.reserve(),
        { records } = this.faces;
      records[to] = first;
      records[to + 1] = second;
      records[to + 2] = third;
      if (this.spool.faces.words > 3) records[to + 3] = face[at + 3];
    }
  }

  private sidesBeyond(corners: Int32Array, at: number): number {
    const { bounds } = this;
    let sides = 0;
    for (let axis = 0; axis < 3; axis++)
      sides |= (+(corners[at + axis] < bounds[axis]) | (+(corners[at + axis] > bounds[3 + axis]) << 3)) << axis;
    return sides;
  }

  /** One step of Sutherland and Hodgman's clipping. Returns the number of corners left. */
  private cut(count: number, side: number): number {
    const { polygon, spare } = this,
      axis = side % 3,
      sign = side < 3 ? 1 : -1,
      wall = this.bounds[side];
    let end = 0;
    for (let corner = 0; corner < count; corner++) {
      const here = CORNER_SIZE * corner,
        next = CORNER_SIZE * ((corner + 1) % count);
      const depth = sign * (polygon[here + axis] - wall),
        nextDepth = sign * (polygon[next + axis] - wall);
      if (depth >= 0) for (let i = 0; i < CORNER_SIZE; i++) spare[end++] = polygon[here + i];
      if (!(depth * nextDepth < 0)) continue;
      // Always from the inside out, so that the triangles on both sides of an edge get the same point.
      const inner = depth > 0 ? here : next,
        outer = here + next - inner;
      const share = (wall - polygon[inner + axis]) / (polygon[outer + axis] - polygon[inner + axis]);
      for (let i = 0; i < 3; i++)
        spare[end + i] = i === axis ? wall : polygon[inner + i] + share * (polygon[outer + i] - polygon[inner + i]);
      spare[end + 3] = mixColours(polygon[inner + 3], polygon[outer + 3], share);
      spare[end + 4] = polygon[(share < 0.5 ? inner : outer) + 4];
      spare[end + WORDS] = -1;
      end += CORNER_SIZE;
    }
    this.polygon = spare;
    this.spare = polygon;
    return end / CORNER_SIZE;
  }

  private numberOf(corner: number): number {
    const { polygon, table, record, vertices } = this,
      at = CORNER_SIZE * corner;
    if (polygon[at + WORDS] >= 0) return polygon[at + WORDS];
    for (let word = 0; word < WORDS; word++) record[word] = Math.round(polygon[at + word]);
    if (table.count === table.capacity) table.clear();
    const known = table.count,
      entry = table.add(record[0], record[1], record[2]);
    if (entry === known) vertices.copy(record, 0);
    return (polygon[at + WORDS] = this.spool.vertices.count + vertices.count - table.count + entry);
  }
}

function mixColours(from: number, to: number, share: number): number {
  let colour = 0;
  for (let shift = 0; shift < 24; shift += 8)
    colour |= Math.round(((from >> shift) & 255) * (1 - share) + ((to >> shift) & 255) * share) << shift;
  return colour;
}
