import type { Arena, BinRange } from '../../disk/index.js';
import type { EditableMesh } from '../../geometry/index.js';
import type { Colouring } from '../../mesh-io/index.js';
import { KeyTable } from '../key-table.js';
import { thinRepeats } from './folds.js';
import {
  PRIMARY,
  readRecords,
  SHARED,
  TRIANGLE_WORDS,
  VERTEX_WORDS,
  type BinnedSet,
  type KeyedMesh,
  type KeyedWriter,
} from './keyed-mesh.js';
import { inFittingRegions, type Region } from './region.js';

/** Consecutive bins of a keyed mesh. */
export interface TileSource {
  vertices: BinRange;
  triangles: BinRange;
  colouring: Colouring;
}

/**
 * The most vertices that the smallest arena can simplify at once. It is fixed so that results do not depend on memory
 * or threads.
 */
const vertexRoom = (colouring: Colouring): number => (colouring === 'vertex' ? 90_000 : 2 ** 17);
const TRIANGLES_PER_VERTEX = 2;

/** Groups consecutive bins into about as few ranges as keep within `room`, and of about equal weight. */
export function groupBins(weights: Float64Array, room: number): [number, number][] {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  // An even number of ranges keeps threads busy to the end.
  const even = total <= room ? room : total / (2 * Math.ceil(total / (1.8 * room)));
  const ranges: [number, number][] = [];
  for (let from = 0, to = 0; from < weights.length; from = to) {
    let held = 0;
    while (to < weights.length && (held === 0 || (held + weights[to] <= room && held + weights[to] / 2 <= even * 1.02)))
      held += weights[to++];
    if (held > 0) ranges.push([from, to]);
  }
  return ranges;
}

export function planTiles({ vertices, triangles }: KeyedMesh, colouring: Colouring): TileSource[] {
  const weights = triangles.counts.map((count, bin) => Math.max(count / TRIANGLES_PER_VERTEX, vertices.counts[bin]));
  const select = (set: BinnedSet, [from, to]: [number, number]): BinRange => set.select(from, to);
  return groupBins(weights, vertexRoom(colouring)).map((range) => ({
    vertices: select(vertices, range),
    triangles: select(triangles, range),
    colouring,
  }));
}

/** Loads a tile and gives it to `visit`: whole, or piece by piece if it does not fit. */
export function withTile(source: TileSource, arena: Arena, visit: (tile: Tile) => void): void {
  inFittingRegions(arena, (region) => {
    const tile = new Tile(source, region, arena);
    if (!tile.load()) return tile.table;
    visit(tile);
    return undefined;
  });
}

/**
 * The vertices of a region, and the triangles that have all three corners there. A seam triangle has fewer, and locks
 * them.
 */
export class Tile {
  readonly table: KeyTable;
  readonly mesh: EditableMesh & { locked: Uint8Array };
  /** Kept even where the colours are the faces', for formats that have none. */
  readonly colours: Uint32Array;
  /** Those whose first corner is here. */
  seamTriangles = 0;

  constructor(
    private readonly source: TileSource,
    private readonly region: Region,
    private readonly arena: Arena,
  ) {
    const room = vertexRoom(source.colouring);
    this.table = new KeyTable(room, arena);
    this.colours = arena.uint32(room);
    this.mesh = {
      vertices: 0,
      triangles: 0,
      positions: arena.float64(3 * room),
      corners: arena.uint32(3 * TRIANGLES_PER_VERTEX * room),
      colours: source.colouring === 'vertex' ? this.colours : undefined,
      faceColours: source.colouring === 'face' ? arena.uint32(TRIANGLES_PER_VERTEX * room) : undefined,
      locked: arena.uint8(room).fill(0),
    };
  }

  /** Returns whether it fits. */
  load(): boolean {
    return (
      readRecords(this.source.vertices, this.arena, (records, end) => this.addVertices(records, end)) &&
      readRecords(this.source.triangles, this.arena, (records, end) => this.addTriangles(records, end))
    );
  }

  /** One for each vertex that some triangle uses. */
  findUsed(): Uint8Array {
    const { corners, triangles, vertices, locked } = this.mesh;
    const used = this.arena.uint8(vertices);
    used.set(locked.subarray(0, vertices));
    for (let at = 0; at < 3 * triangles; at++) used[corners[at]] = 1;
    return used;
  }

  /** Reads the seam triangles again, and gives `visit` the index of each in `records`. */
  visitSeam(visit: (records: Int32Array, at: number) => void): void {
    if (this.seamTriangles === 0) return;
    const { table } = this;
    const flags = this.region.whole ? PRIMARY | SHARED : PRIMARY;
    readRecords(this.source.triangles, this.arena, (records, end) => {
      const has = (at: number): boolean => table.find(records[at], records[at + 1], records[at + 2]) >= 0;
      for (let at = 0; at < end; at += TRIANGLE_WORDS) {
        if ((records[at + 9] & flags) === flags && has(at) && !(has(at + 3) && has(at + 6))) visit(records, at);
      }
      return true;
    });
  }

  save(writer: KeyedWriter): void {
    const {
      colours,
      table: { keys },
      mesh: { vertices, triangles, positions, corners, faceColours },
    } = this;
    const used = this.findUsed();
    const position = new Float64Array(3),
      record = new Int32Array(9);
    for (let vertex = 0; vertex < vertices; vertex++) {
      if (used[vertex] === 0) continue;
      for (let axis = 0; axis < 3; axis++) position[axis] = positions[3 * vertex + axis];
      writer.addVertex(keys, vertex, position, colours[vertex]);
    }
    for (let triangle = 0; triangle < triangles; triangle++) {
      for (let corner = 0; corner < 3; corner++) {
        for (let axis = 0; axis < 3; axis++)
          record[3 * corner + axis] = keys[3 * corners[3 * triangle + corner] + axis];
      }
      writer.addTriangle(record, 0, 0, faceColours ? faceColours[triangle] : 0);
    }
    this.visitSeam((records, at) => writer.addTriangle(records, at, 0, records[at + 9]));
  }

  private addVertices(records: Int32Array, end: number): boolean {
    const { table, region, colours, mesh } = this;
    for (let at = 0; at < end; at += VERTEX_WORDS) {
      if (!region.holds(records[at], records[at + 1], records[at + 2])) continue;
      const vertex = table.add(records[at], records[at + 1], records[at + 2]);
      if (vertex < 0) return false;
      if (vertex < mesh.vertices) continue;
      for (let axis = 0; axis < 3; axis++) mesh.positions[3 * vertex + axis] = records[at + 3 + axis];
      colours[vertex] = records[at + 6];
      mesh.vertices++;
    }
    return true;
  }

  private addTriangles(records: Int32Array, end: number): boolean {
    const { table, mesh } = this;
    const { corners, faceColours, locked } = mesh;
    for (let at = 0; at < end; at += TRIANGLE_WORDS) {
      const a = table.find(records[at], records[at + 1], records[at + 2]);
      const b = table.find(records[at + 3], records[at + 4], records[at + 5]);
      const c = table.find(records[at + 6], records[at + 7], records[at + 8]);
      const primary = (records[at + 9] & PRIMARY) !== 0;
      if ((a | b | c) < 0) {
        if (a >= 0) locked[a] = 1;
        if (b >= 0) locked[b] = 1;
        if (c >= 0) locked[c] = 1;
        if (a >= 0 && primary) this.seamTriangles++;
      } else if (primary) {
        if (3 * mesh.triangles === corners.length && !this.makeRoom()) return false;
        const triangle = mesh.triangles++;
        corners[3 * triangle] = a;
        corners[3 * triangle + 1] = b;
        corners[3 * triangle + 2] = c;
        if (faceColours) faceColours[triangle] = records[at + 9] & 0xffffff;
      }
    }
    return true;
  }

  /** No division of the region would help with a million copies of one triangle. */
  private makeRoom(): boolean {
    const before = this.mesh.triangles;
    thinRepeats(this.mesh, false, this.arena);
    return this.mesh.triangles < before / 2;
  }
}
