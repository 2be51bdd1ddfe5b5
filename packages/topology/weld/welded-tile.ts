import { rowWords, schemaPer, type Schema, type ValueRange } from '../../attributes/index.js';
import { withFileReader, writeWholeFile, type Arena } from '../../disk/index.js';
import type { Box } from '../../geometry/index.js';
import { copyWords, SeamReceiver, type Seams } from '../../mesh/index.js';

/** What follows a vertex's number when it is sent across a seam: what only its owner knows of it and of the corner. */
export const SENT = { valence: 1, flags: 2, edgeUses: 3, row: 4 } as const;

export interface TileCounts {
  /** Those that the tile owns. */
  vertices: number;
  faces: number;
  /** The vertices of other tiles that its faces use, and the corners at those. */
  ghostVertices: number;
  ghostCorners: number;
}

export interface WeldedTileSummary extends TileCounts {
  firstVertex: number;
  firstFace: number;
}

/** A welded mesh with its connectivity, in one scratch file per tile. Plain data, so a task can take it. */
export interface WeldedFiles extends Box {
  vertices: number;
  triangles: number;
  schema: Schema;
  /** Of each field. */
  ranges: ValueRange[];
  /** Whether every coordinate is exactly a 32-bit float. */
  floats: boolean;
  /** The leaves of a k-d tree, in order. Some may be empty. */
  tiles: WeldedTileSummary[];
  prefix: string;
}

/** A piece of the mesh that needs no other. Faces are in the order of their greatest vertices. */
export interface WeldedTile {
  ownVertices: number;
  /** Its own, in the order of a k-d tree, then the ghosts, which earlier tiles own. */
  vertices: number;
  faces: number;
  /** Per vertex, its number in the whole mesh. */
  numbers: Uint32Array;
  positions: Float64Array;
  /** Per vertex, a row of `schemaPer(schema, 'vertex')`: its corners' rows, merged by area. */
  vertexRows: Uint32Array;
  /** Per vertex, its number of faces in the whole mesh. */
  valences: Uint32Array;
  /** `ON_BORDER`, `ON_NON_MANIFOLD_EDGE`, `PINCHED` and `ON_MISORIENTED_EDGE`. */
  vertexFlags: Uint8Array;
  /** Three of the tile's vertices per face. */
  corners: Uint32Array;
  /** Per corner, how many faces of the whole mesh have the edge from it to the next. */
  edgeUses: Uint32Array;
  /** Per face, a row of `schemaPer(schema, 'face')`. */
  faceRows: Uint32Array;
}

/** A tile as saved: what only the owner of a ghost vertex knows is missing. */
export interface SavedTile extends WeldedTile {
  /** The corners at ghost vertices, in the order in which their owners sent them. */
  ghostCorners: Uint32Array;
  /** For each of those, the tile that owns its vertex. */
  ghostOwners: Uint32Array;
}

export const vertexRowWords = (schema: Schema): number => rowWords(schemaPer(schema, 'vertex'));
export const faceRowWords = (schema: Schema): number => rowWords(schemaPer(schema, 'face'));

export const seamsOf = (prefix: string, tiles: number, schema: Schema): Seams => ({
  prefix: `${prefix}.seams`,
  tiles,
  words: SENT.row + vertexRowWords(schema),
});

export function allocateTile(counts: TileCounts, schema: Schema, arena: Arena): SavedTile {
  const { faces, ghostCorners } = counts;
  const vertices = counts.vertices + counts.ghostVertices;
  return {
    ownVertices: counts.vertices,
    vertices,
    faces,
    numbers: arena.uint32(vertices),
    positions: arena.float64(3 * vertices),
    vertexRows: arena.uint32(vertexRowWords(schema) * vertices),
    valences: arena.uint32(vertices),
    vertexFlags: arena.uint8(vertices),
    corners: arena.uint32(3 * faces),
    edgeUses: arena.uint32(3 * faces),
    faceRows: arena.uint32(faceRowWords(schema) * faces),
    ghostCorners: arena.uint32(ghostCorners),
    ghostOwners: arena.uint32(ghostCorners),
  };
}

/** The most that `readWeldedTile` takes from the arena for any tile of a mesh. */
export function weldedTileBytes({ tiles, schema }: WeldedFiles): number {
  const [vertexRow, faceRow] = [4 * vertexRowWords(schema), 4 * faceRowWords(schema)];
  const bytesOf = ({ vertices, ghostVertices, faces, ghostCorners }: TileCounts): number =>
    (33 + vertexRow) * (vertices + ghostVertices) + (24 + faceRow) * faces + (24 + vertexRow) * ghostCorners;
  return 4 * tiles.length + tiles.reduce((most, counts) => Math.max(most, bytesOf(counts)), 0);
}

const sectionsOf = (tile: SavedTile): NodeJS.ArrayBufferView[] => [
  tile.positions,
  tile.vertexRows,
  tile.valences,
  tile.vertexFlags,
  tile.corners,
  tile.edgeUses,
  tile.faceRows,
  tile.ghostCorners,
  tile.ghostOwners,
];

export function saveTile(tile: SavedTile, prefix: string, index: number): void {
  writeWholeFile(`${prefix}.${index}`, ...sectionsOf(tile));
}

export function readWeldedTile(mesh: WeldedFiles, index: number, arena: Arena): WeldedTile {
  const summary = mesh.tiles[index];
  const tile = allocateTile(summary, mesh.schema, arena);
  withFileReader(`${mesh.prefix}.${index}`, (reader) => sectionsOf(tile).forEach((section) => reader.read(section)));
  for (let vertex = 0; vertex < tile.ownVertices; vertex++) tile.numbers[vertex] = summary.firstVertex + vertex;
  const mark = arena.mark();
  fillGhosts(tile, mesh, index, arena);
  arena.release(mark);
  return tile;
}

function fillGhosts(tile: SavedTile, { tiles, prefix, schema }: WeldedFiles, index: number, arena: Arena): void {
  const { ghostCorners, ghostOwners, corners, numbers, valences, vertexFlags, vertexRows, edgeUses } = tile;
  const seams = seamsOf(prefix, tiles.length, schema);
  const receiver = new SeamReceiver(seams, { tile: index, corners: ghostCorners.length }, arena);
  const { records } = receiver;
  const words = vertexRowWords(schema);
  for (let ghost = 0; ghost < ghostCorners.length; ghost++) {
    const at = receiver.take(ghostOwners[ghost]);
    const vertex = corners[ghostCorners[ghost]];
    numbers[vertex] = tiles[ghostOwners[ghost]].firstVertex + records[at];
    valences[vertex] = records[at + SENT.valence];
    vertexFlags[vertex] = records[at + SENT.flags];
    edgeUses[ghostCorners[ghost]] = records[at + SENT.edgeUses];
    copyWords(records, at + SENT.row, vertexRows, words * vertex, words);
  }
}
