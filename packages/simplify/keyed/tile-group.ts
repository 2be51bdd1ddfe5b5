// Tiles are small, so that the vertices of one lie together in memory. As many neighbours as fit are simplified as one
// group, which has far fewer seams than they would apart.
import { rowWords } from '../../attributes/index.js';
import type { Arena, BinRange } from '../../disk/index.js';
import {
  collapseBytes,
  scalesPer,
  withRows,
  type AttributeRows,
  type EditableMesh,
  type MeshAttributes,
} from '../../geometry/index.js';
import { copyPoint, copyWords, PointSet, readTile } from '../../mesh/index.js';
import { keyedLayouts, signed, type KeyedTile, type KeyedWriter } from './keyed-mesh.js';
import { thinRepeats } from './repeats.js';

const TRIANGLES_PER_VERTEX = 2;
/** Of a mesh without attributes, the smallest arena can simplify this many vertices at once. */
const PLAIN_ROOM = 2 ** 17;
/** A vertex's key and hash slots, its position, its lock, and two triangles' corners. */
const LOADED_BYTES = 28 + 24 + 1 + 24;

/** What a task needs to read one tile of a keyed mesh. */
export interface KeyedSource {
  vertices: BinRange[];
  triangles: BinRange[];
}

export const sourceOf = (tile: KeyedTile): KeyedSource => ({
  vertices: tile.ranges('vertices'),
  triangles: tile.ranges('triangles'),
});

function bytesPerVertex(attributes: MeshAttributes): number {
  const [vertex, face] = [scalesPer(attributes, 'vertex'), scalesPer(attributes, 'face')];
  const collapse = collapseBytes(PLAIN_ROOM, TRIANGLES_PER_VERTEX * PLAIN_ROOM, vertex) / PLAIN_ROOM;
  return LOADED_BYTES + collapse + 4 * (rowWords(vertex.schema) + TRIANGLES_PER_VERTEX * rowWords(face.schema));
}

/** The most vertices in a group. It does not depend on memory or threads, so the result does not either. */
export const vertexRoom = (attributes: MeshAttributes): number =>
  Math.floor(PLAIN_ROOM * (bytesPerVertex({ schema: [], ranges: [] }) / bytesPerVertex(attributes)));

/** Groups neighbouring tiles into about as few groups as keep within `room`, and of about equal weight. */
export function groupTiles<Tile>(tiles: readonly Tile[], weightOf: (tile: Tile) => number, room: number): Tile[][] {
  const weights = tiles.map(weightOf);
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  // An even number of groups, each 90% full at most, keeps two threads busy to the end.
  const even = total <= room ? room : 1.02 * (total / (2 * Math.ceil(total / (1.8 * room))));
  const groups: Tile[][] = [[]];
  let held = 0;
  weights.forEach((weight, index) => {
    if (held > 0 && weight > 0 && (held + weight > room || held + weight / 2 > even)) {
      groups.push([]);
      held = 0;
    }
    groups[groups.length - 1].push(tiles[index]);
    held += weight;
  });
  return groups;
}

/** In vertices. */
export const keyedWeight = (tile: KeyedTile): number =>
  Math.max(tile.count('triangles') / TRIANGLES_PER_VERTEX, tile.count('vertices'));

/**
 * The vertices of some tiles, and the triangles that have all three corners there. A seam triangle has fewer, and locks
 * those that it has.
 */
export class TileGroup {
  readonly keys: PointSet<Int32Array>;
  readonly mesh: EditableMesh & { locked: Uint8Array; vertexAttributes: AttributeRows; faceAttributes: AttributeRows };
  /** Those whose first corner is here, so that each is counted by one group. */
  seamTriangles = 0;
  private readonly layouts: ReturnType<typeof keyedLayouts>;

  constructor(
    attributes: MeshAttributes,
    private readonly arena: Arena,
  ) {
    const room = vertexRoom(attributes);
    const { vertices, triangles } = (this.layouts = keyedLayouts(attributes.schema));
    this.keys = PointSet.ofIntegers({ capacity: room }, arena);
    this.mesh = {
      vertices: 0,
      triangles: 0,
      positions: arena.float64(3 * room),
      corners: arena.uint32(3 * TRIANGLES_PER_VERTEX * room),
      vertexAttributes: withRows(scalesPer(attributes, 'vertex'), arena.uint32(vertices.rowWords * room)),
      faceAttributes: withRows(
        scalesPer(attributes, 'face'),
        arena.uint32(triangles.rowWords * TRIANGLES_PER_VERTEX * room),
      ),
      locked: arena.uint8(room).fill(0),
    };
  }

  /** Returns whether the tiles fit. The seam triangles go straight to `seams`, if it is given. */
  load(tiles: readonly KeyedSource[], seams?: KeyedWriter): boolean {
    const { arena, mesh } = this;
    const starts = [0];
    for (const { vertices } of tiles) {
      if (!readTile(vertices, arena, (records, count) => this.addVertices(records, count))) return false;
      starts.push(mesh.vertices);
    }
    return tiles.every(({ triangles }, tile) => {
      const own = { from: starts[tile], to: starts[tile + 1] };
      return readTile(triangles, arena, (records, count) => this.addTriangles(records, count, own, seams));
    });
  }

  /** One for each vertex that some triangle uses. */
  findUsed(): Uint8Array {
    const { corners, triangles, vertices, locked } = this.mesh;
    const used = this.arena.uint8(vertices);
    used.set(locked.subarray(0, vertices));
    for (let at = 0; at < 3 * triangles; at++) used[corners[at]] = 1;
    return used;
  }

  /** Writes all but the seam triangles. */
  save(writer: KeyedWriter): void {
    const { vertices, triangles, positions, corners, vertexAttributes, faceAttributes } = this.mesh;
    const [vertexWords, faceWords] = [this.layouts.vertices.rowWords, this.layouts.triangles.rowWords];
    const keys = this.keys.points;
    const used = this.findUsed();
    const position = new Float64Array(3),
      cornerKeys = new Int32Array(9);
    for (let vertex = 0; vertex < vertices; vertex++) {
      if (used[vertex] === 0) continue;
      copyPoint(positions, 3 * vertex, position, 0);
      writer.addVertex(keys, 3 * vertex, position, vertexAttributes.rows, vertexWords * vertex);
    }
    for (let triangle = 0; triangle < triangles; triangle++) {
      for (let corner = 0; corner < 3; corner++)
        for (let axis = 0; axis < 3; axis++)
          cornerKeys[3 * corner + axis] = keys[3 * corners[3 * triangle + corner] + axis];
      writer.addTriangle(cornerKeys, 0, faceAttributes.rows, faceWords * triangle);
    }
  }

  private addVertices(records: Uint32Array, count: number): boolean {
    const { keys, mesh } = this;
    const { words, tagAt, rowsAt, rowWords } = this.layouts.vertices;
    const points = signed(records);
    for (let at = 0; at < words * count; at += words) {
      const vertex = keys.add(points, at);
      if (vertex < 0) return false;
      // Several parts of the input may have written the same vertex.
      if (vertex < mesh.vertices) continue;
      for (let axis = 0; axis < 3; axis++) mesh.positions[3 * vertex + axis] = points[at + tagAt + axis];
      copyWords(records, at + rowsAt, mesh.vertexAttributes.rows, rowWords * vertex, rowWords);
      mesh.vertices++;
    }
    return true;
  }

  /** `own` is the vertices of the tile that is being read. Of a triangle's copies, that of its first corner counts. */
  private addTriangles(
    records: Uint32Array,
    count: number,
    own: { from: number; to: number },
    seams?: KeyedWriter,
  ): boolean {
    const { keys, mesh } = this;
    const { corners, faceAttributes, locked } = mesh;
    const { words, rowsAt, rowWords } = this.layouts.triangles;
    const points = signed(records);
    for (let at = 0; at < words * count; at += words) {
      const a = keys.find(points, at),
        b = keys.find(points, at + 3),
        c = keys.find(points, at + 6);
      const counts = a >= own.from && a < own.to;
      if ((a | b | c) < 0) {
        if (a >= 0) locked[a] = 1;
        if (b >= 0) locked[b] = 1;
        if (c >= 0) locked[c] = 1;
        if (!counts) continue;
        this.seamTriangles++;
        seams?.addTriangle(points, at, records, at + rowsAt);
      } else if (counts) {
        if (3 * mesh.triangles === corners.length && !this.makeRoom()) return false;
        const triangle = mesh.triangles++;
        corners[3 * triangle] = a;
        corners[3 * triangle + 1] = b;
        corners[3 * triangle + 2] = c;
        copyWords(records, at + rowsAt, faceAttributes.rows, rowWords * triangle, rowWords);
      }
    }
    return true;
  }

  /** No split of the tile would help with a million copies of one triangle. */
  private makeRoom(): boolean {
    const before = this.mesh.triangles;
    thinRepeats(this.mesh, false, this.arena);
    return this.mesh.triangles < before / 2;
  }
}
