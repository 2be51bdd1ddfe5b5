import { MEGABYTE, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { PointSet } from '../points/point-set.js';
import { readFaceRecords, type Face, type FaceRecords } from './face-records.js';
import { inCell, Partition } from './partition.js';
import type { TileSource } from './soup.js';

/** The most that `FaceWelder` takes per face. */
const WELDER_BYTES_PER_FACE = 148;

/** Welded faces in memory. Edge-use `3 * face + k` runs from the face's corner k to the next. */
export interface Faces {
  faces: number;
  vertices: number;
  /** Per edge-use, its root vertex. */
  corners: Int32Array;
  positions: Float64Array;
  /** Per face, its number in the soup. */
  ids: Uint32Array;
  /** Per edge-use, or empty. */
  colours: Uint32Array;
}

/**
 * A tile owns the vertices in its cell, and has every face around them. The other corners of those
 * faces are borrowed. A face is owned by the last tile that owns one of its corners.
 */
export interface Tile extends Faces {
  index: number;
  /** Per vertex, the tile that owns it. */
  owners: Int32Array;
  /** The arena's mark just after the tile. */
  end: number;
}

export const nextUse = (use: number): number => (use % 3 === 2 ? use - 2 : use + 1);
export const previousUse = (use: number): number => (use % 3 === 0 ? use + 2 : use - 1);
export const faceOfUse = (use: number): number => (use / 3) | 0;

export function faceOwner({ corners, owners }: Tile, face: number): number {
  return Math.max(owners[corners[3 * face]], owners[corners[3 * face + 1]], owners[corners[3 * face + 2]]);
}

/** Whether another tile has this face too. */
export function isShared({ corners, owners }: Tile, face: number): boolean {
  return (
    owners[corners[3 * face]] !== owners[corners[3 * face + 1]] ||
    owners[corners[3 * face]] !== owners[corners[3 * face + 2]]
  );
}

/** The number of an edge-use in the whole soup, on which all tiles agree. */
export const useKey = ({ ids }: Faces, use: number): number => 3 * ids[faceOfUse(use)] + (use % 3);

export function copyFace({ ids, corners, positions, colours }: Faces, number: number, face: Face): void {
  face.id = ids[number];
  for (let corner = 0; corner < 3; corner++) {
    for (let axis = 0; axis < 3; axis++)
      face.positions[3 * corner + axis] = positions[3 * corners[3 * number + corner] + axis];
    if (colours.length > 0) face.colours[corner] = colours[3 * number + corner];
  }
}

/** Merges the equal corners of face records through a hash table (McMains et al., stage two). */
export class FaceWelder {
  faces = 0;
  private readonly ids: Uint32Array;
  private readonly corners: Int32Array;
  private readonly colours: Uint32Array;
  private readonly points: PointSet;
  private readonly pointsMark: number;

  constructor(
    { capacity, colours }: { capacity: number; colours: boolean },
    private readonly arena: Arena,
  ) {
    this.ids = arena.uint32(capacity);
    this.corners = arena.int32(3 * capacity);
    this.colours = arena.uint32(colours ? 3 * capacity : 0);
    this.pointsMark = arena.mark();
    this.points = new PointSet(3 * capacity, arena);
    this.points.clear(capacity);
  }

  add(records: FaceRecords, at: number): void {
    const { corners, points } = this;
    const { words, coordinates } = records;
    const face = this.faces++;
    const from = records.coordinatesAt(at);
    this.ids[face] = words[at];
    for (let corner = 0; corner < 3; corner++) corners[3 * face + corner] = points.add(coordinates, from + 3 * corner);
    if (records.coloured)
      for (let corner = 0; corner < 3; corner++) this.colours[3 * face + corner] = words[at + 1 + corner];
  }

  /** Gives the table's memory back to the arena, with anything taken since. */
  finish(): Faces {
    const { faces, ids, corners, colours, arena } = this;
    const vertices = this.points.count;
    arena.release(this.pointsMark);
    return { faces, vertices, ids, corners, colours, positions: arena.float64(3 * vertices) };
  }
}

export function loadTile(source: TileSource, arena: Arena): Tile {
  const { index, faces, format } = source;
  if (faces * WELDER_BYTES_PER_FACE > arena.available) {
    const megabytes = Math.ceil((faces * WELDER_BYTES_PER_FACE) / MEGABYTE);
    throw new OctolodError(
      'limit',
      `about ${faces} triangles meet at one vertex, which needs ${megabytes} MB in one thread: raise --memory or lower --threads`,
    );
  }
  const welder = new FaceWelder({ capacity: faces, colours: format.colours }, arena);
  readFaceRecords(source, arena, (records, count) => {
    for (let at = 0, end = count * records.size; at < end; at += records.size) welder.add(records, at);
  });
  const { vertices, corners, positions, ids, colours } = welder.finish();
  // Spelled out: the engine gives spread objects changing shapes, and then recompiles every loop that reads them.
  return {
    index,
    faces,
    vertices,
    corners,
    positions,
    ids,
    colours,
    owners: findOwners(positions, source, arena),
    end: arena.mark(),
  };
}

function findOwners(positions: Float64Array, source: TileSource, arena: Arena): Int32Array {
  const vertices = positions.length / 3;
  const { index } = source;
  const partition = Partition.load(source.partition);
  const boxes = partition.cellBoxes();
  const owners = arena.int32(vertices);
  for (let vertex = 0; vertex < vertices; vertex++) {
    owners[vertex] = inCell(boxes, index, positions, 3 * vertex) ? index : partition.cellOf(positions, 3 * vertex);
  }
  return owners;
}
