import { MEGABYTE, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { copyWords, faceOwnerOf, loadKdTiling, PointSet } from '../../mesh/index.js';
import { faceLayout, readFaceRecords, type Face, type FaceRecords, type TileSource } from './face-records.js';

/** The most that `FaceWelder` takes per face, besides its rows. */
const WELDER_BYTES_PER_FACE = 136;

/** Welded faces in memory. Edge-use `3 * face + k` runs from the face's corner k to the next. */
export interface Faces {
  faces: number;
  vertices: number;
  /** Per edge-use, its root vertex. */
  corners: Int32Array;
  positions: Float64Array;
  /** Per face, its number in the soup. */
  ids: Uint32Array;
  /** Per edge-use, the attributes of its corner. */
  rows: Uint32Array;
  rowWords: number;
}

/**
 * A tile owns the vertices in its region, and has every face around them. The other corners of those
 * faces are ghosts. A face is owned by the last tile that owns one of its corners.
 */
export interface LoadedTile extends Faces {
  index: number;
  /** Per vertex, the tile that owns it. */
  owners: Int32Array;
  /** The arena's mark just after the tile. */
  end: number;
}

export const nextUse = (use: number): number => (use % 3 === 2 ? use - 2 : use + 1);
export const previousUse = (use: number): number => (use % 3 === 0 ? use + 2 : use - 1);
export const faceOfUse = (use: number): number => (use / 3) | 0;

export function faceOwner({ corners, owners }: LoadedTile, face: number): number {
  return faceOwnerOf(owners[corners[3 * face]], owners[corners[3 * face + 1]], owners[corners[3 * face + 2]]);
}

/** Whether another tile has this face too. */
export function isShared({ corners, owners }: LoadedTile, face: number): boolean {
  return (
    owners[corners[3 * face]] !== owners[corners[3 * face + 1]] ||
    owners[corners[3 * face]] !== owners[corners[3 * face + 2]]
  );
}

/** The number of an edge-use in the whole soup, on which all tiles agree: `3 * faceId + corner`. */
export const useKey = ({ ids }: Faces, use: number): number => 3 * ids[faceOfUse(use)] + (use % 3);

export function copyFace({ ids, corners, positions, rows, rowWords }: Faces, number: number, face: Face): void {
  face.id = ids[number];
  for (let corner = 0; corner < 3; corner++) {
    for (let axis = 0; axis < 3; axis++)
      face.positions[3 * corner + axis] = positions[3 * corners[3 * number + corner] + axis];
  }
  copyWords(rows, 3 * rowWords * number, face.rows, 0, face.rows.length);
}

/** Merges the equal corners of face records through a hash table (McMains et al., stage two). */
export class FaceWelder {
  faces = 0;
  private readonly ids: Uint32Array;
  private readonly corners: Int32Array;
  private readonly rows: Uint32Array;
  private readonly rowWords: number;
  private readonly points: PointSet;
  private readonly pointsMark: number;

  constructor(
    { capacity, rowWords = 0 }: { capacity: number; rowWords?: number },
    private readonly arena: Arena,
  ) {
    this.ids = arena.uint32(capacity);
    this.corners = arena.int32(3 * capacity);
    this.rows = arena.uint32(3 * rowWords * capacity);
    this.rowWords = rowWords;
    this.pointsMark = arena.mark();
    this.points = PointSet.ofDoubles({ capacity: 3 * capacity, expected: capacity }, arena);
  }

  add(records: FaceRecords, at: number): void {
    const { corners, points } = this;
    const { words, coordinates } = records;
    const face = this.faces++;
    const from = records.coordinatesAt(at);
    this.ids[face] = words[at + records.idAt];
    for (let corner = 0; corner < 3; corner++) corners[3 * face + corner] = points.add(coordinates, from + 3 * corner);
    copyWords(words, at + records.rowsAt, this.rows, 3 * this.rowWords * face, 3 * this.rowWords);
  }

  /** Gives the table's memory back to the arena, with anything taken since. */
  finish(): Faces {
    const { faces, ids, corners, rows, rowWords, arena } = this;
    const vertices = this.points.count;
    arena.release(this.pointsMark);
    return { faces, vertices, ids, corners, rows, rowWords, positions: arena.float64(3 * vertices) };
  }
}

export function loadTile(source: TileSource, arena: Arena): LoadedTile {
  const { index, faces, format } = source;
  const { rowWords } = faceLayout(format);
  const bytes = faces * (WELDER_BYTES_PER_FACE + 12 * rowWords);
  if (bytes > arena.available) {
    const megabytes = Math.ceil(bytes / MEGABYTE);
    throw new OctolodError(
      'limit',
      `about ${faces} triangles meet at one vertex, which needs ${megabytes} MB in one thread: raise --memory or lower --threads`,
    );
  }
  const welder = new FaceWelder({ capacity: faces, rowWords }, arena);
  readFaceRecords(source, arena, (records, count) => {
    for (let at = 0, end = count * records.size; at < end; at += records.size) welder.add(records, at);
  });
  const { vertices, corners, positions, ids, rows } = welder.finish();
  // Spelled out: the engine gives spread objects changing shapes, and then recompiles every loop that reads them.
  return {
    index,
    faces,
    vertices,
    corners,
    positions,
    ids,
    rows,
    rowWords,
    owners: findOwners(positions, source, arena),
    end: arena.mark(),
  };
}

function findOwners(positions: Float64Array, source: TileSource, arena: Arena): Int32Array {
  const vertices = positions.length / 3;
  const { index } = source;
  const tiling = loadKdTiling(source.tiling);
  const owners = arena.int32(vertices);
  for (let vertex = 0; vertex < vertices; vertex++) {
    owners[vertex] = tiling.holds(index, positions, 3 * vertex) ? index : tiling.tileOf(positions, 3 * vertex);
  }
  return owners;
}
