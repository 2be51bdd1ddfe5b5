import { readBins, withFileReader, writeWholeFile, type Arena } from '../../disk/index.js';
import type { UpAxis, Vector } from '../../geometry/index.js';
import type { Colouring } from '../../mesh-io/index.js';

/**
 * What a tile's owner of a vertex tells a later tile about one corner there: the fields of `WeldedTile`, in this order.
 */
export const LOAN = { number: 0, valence: 1, flags: 2, colour: 3, edgeUses: 4, words: 5 } as const;

export interface TileCounts {
  /** Those that the tile owns. */
  vertices: number;
  faces: number;
  borrowedVertices: number;
  borrowedCorners: number;
}

export interface WeldedTileSummary extends TileCounts {
  firstVertex: number;
  firstFace: number;
  /** Around the vertices that the tile owns. */
  min: Vector;
  max: Vector;
}

/** An indexed mesh in scratch files, one per tile. Plain data, so a task can take it. */
export interface WeldedFiles {
  vertices: number;
  triangles: number;
  min: Vector;
  max: Vector;
  colouring: Colouring;
  up: UpAxis;
  /** Whether every coordinate is exactly a 32-bit float. */
  floats: boolean;
  /** The leaves of a k-d tree, in order. Some may be empty. */
  tiles: WeldedTileSummary[];
  prefix: string;
}

/** A piece of the mesh that needs no other. Faces are in the order of their greatest vertices. */
export interface WeldedTile {
  ownVertices: number;
  /** Its own, in the order of a k-d tree, then those that it borrows from earlier tiles. */
  vertices: number;
  faces: number;
  /** Per vertex, its number in the whole mesh. */
  numbers: Uint32Array;
  positions: Float64Array;
  /** Per vertex, the mean of its corners' colours. Empty without colours. */
  colours: Uint32Array;
  /** Per vertex, its number of faces in the whole mesh. */
  valences: Uint32Array;
  /** `ON_BORDER`, `ON_NON_MANIFOLD_EDGE`, `PINCHED` and `ON_MISORIENTED_EDGE`. */
  vertexFlags: Uint8Array;
  /** Three of the tile's vertices per face. */
  corners: Uint32Array;
  /** Per corner, how many faces of the whole mesh have the edge from it to the next. */
  edgeUses: Uint32Array;
  /** Empty unless the colouring is `face`. */
  faceColours: Uint32Array;
}

/** A tile as saved: what only the owner of a borrowed vertex knows is missing. */
export interface SavedTile extends WeldedTile {
  /** The borrowed corners, in the order in which their owners wrote their loans. */
  borrowed: Uint32Array;
  /** Per borrowed corner, the tile that owns its vertex. */
  lenders: Uint32Array;
}

export function allocateTile(counts: TileCounts, colouring: Colouring, arena: Arena): SavedTile {
  const { faces, borrowedCorners } = counts;
  const vertices = counts.vertices + counts.borrowedVertices;
  return {
    ownVertices: counts.vertices,
    vertices,
    faces,
    numbers: arena.uint32(vertices),
    positions: arena.float64(3 * vertices),
    colours: arena.uint32(colouring === 'none' ? 0 : vertices),
    valences: arena.uint32(vertices),
    vertexFlags: arena.uint8(vertices),
    corners: arena.uint32(3 * faces),
    edgeUses: arena.uint32(3 * faces),
    faceColours: arena.uint32(colouring === 'face' ? faces : 0),
    borrowed: arena.uint32(borrowedCorners),
    lenders: arena.uint32(borrowedCorners),
  };
}

const sectionsOf = (tile: SavedTile): NodeJS.ArrayBufferView[] => [
  tile.positions,
  tile.colours,
  tile.valences,
  tile.vertexFlags,
  tile.corners,
  tile.edgeUses,
  tile.faceColours,
  tile.borrowed,
  tile.lenders,
];

export const loansPrefix = (prefix: string, tile: number): string => `${prefix}.${tile}.loans`;

export function saveTile(tile: SavedTile, prefix: string, index: number): void {
  writeWholeFile(`${prefix}.${index}`, ...sectionsOf(tile));
}

export function readWeldedTile(mesh: WeldedFiles, index: number, arena: Arena): WeldedTile {
  const summary = mesh.tiles[index];
  const tile = allocateTile(summary, mesh.colouring, arena);
  withFileReader(`${mesh.prefix}.${index}`, (reader) => sectionsOf(tile).forEach((section) => reader.read(section)));
  for (let vertex = 0; vertex < tile.ownVertices; vertex++) tile.numbers[vertex] = summary.firstVertex + vertex;
  const mark = arena.mark();
  takeLoans(tile, mesh, index, arena);
  arena.release(mark);
  return tile;
}

/** Lender and borrower meet the faces that they share in the same order, so loans need no key. */
function takeLoans(tile: SavedTile, { tiles, prefix }: WeldedFiles, index: number, arena: Arena): void {
  const { borrowed, lenders, corners, numbers, valences, vertexFlags, colours, edgeUses } = tile;
  const loans = arena.uint32(LOAN.words * borrowed.length);
  const next = arena.uint32(index + 1).fill(0);
  for (let at = 0; at < lenders.length; at++) next[lenders[at] + 1] += LOAN.words;
  for (let lender = 0; lender < index; lender++) {
    next[lender + 1] += next[lender];
    if (next[lender + 1] === next[lender]) continue;
    const range = {
      paths: [`${loansPrefix(prefix, lender)}.0`],
      from: index,
      to: index + 1,
      words: LOAN.words,
      bins: tiles.length,
    };
    readBins(range, loans.subarray(next[lender], next[lender + 1]), () => true);
  }
  for (let at = 0; at < borrowed.length; at++) {
    const loan = next[lenders[at]];
    const vertex = corners[borrowed[at]];
    next[lenders[at]] += LOAN.words;
    numbers[vertex] = tiles[lenders[at]].firstVertex + loans[loan + LOAN.number];
    valences[vertex] = loans[loan + LOAN.valence];
    vertexFlags[vertex] = loans[loan + LOAN.flags];
    if (colours.length > 0) colours[vertex] = loans[loan + LOAN.colour];
    edgeUses[borrowed[at]] = loans[loan + LOAN.edgeUses];
  }
}
