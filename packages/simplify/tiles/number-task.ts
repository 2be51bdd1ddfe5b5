import { ExternalSorter, RecordWriter, type Arena, type TaskKind } from '../../disk/index.js';
import type { Colouring } from '../../mesh-io/index.js';
import { faceWords, SPOOLED_VERTEX_WORDS, type Spool } from '../spool/spool.js';
import { withTile, type Tile, type TileSource } from './tile.js';

/** A key; then 0 and the vertex's number, or else a seam corner's number from 1 and its triangle's colour. */
const JOIN_WORDS = 5;
/** A seam corner's number, its vertex's, and its triangle's colour. */
const CORNER_WORDS = 3;
const SORT_BYTES = 2 ** 24;

export interface NumberInput {
  tiles: TileSource[];
  colouring: Colouring;
  prefix: string;
}

/**
 * Turns a keyed mesh into an indexed one, tile by tile. Only the triangles on seams need sorting to find their
 * vertices.
 */
export const numberTask: TaskKind<NumberInput, Pick<Spool, 'vertices' | 'faces'>> = {
  name: 'simplify.number',
  module: import.meta.url,
  run({ tiles, colouring, prefix }, { arena, progress }) {
    const numbering: Numbering = {
      vertices: new RecordWriter(`${prefix}.vertices`, SPOOLED_VERTEX_WORDS, arena),
      faces: new RecordWriter(`${prefix}.faces`, faceWords(colouring), arena),
      join: new ExternalSorter({ words: JOIN_WORDS, keyWords: 4, prefix: `${prefix}.join`, bytes: SORT_BYTES }, arena),
      seamCorners: 0,
    };
    tiles.forEach((source, index) => {
      withTile(source, arena, (tile) => numberTile(tile, numbering, arena));
      progress(index / tiles.length);
    });
    if (numbering.seamCorners > 0) addSeams(numbering, prefix, arena);
    return { vertices: numbering.vertices.finish(), faces: numbering.faces.finish() };
  },
};

interface Numbering {
  vertices: RecordWriter;
  faces: RecordWriter;
  join: ExternalSorter;
  seamCorners: number;
}

function numberTile(tile: Tile, numbering: Numbering, arena: Arena): void {
  const { vertices, faces, join } = numbering;
  const {
    mesh,
    colours,
    table: { keys },
  } = tile;
  const used = tile.findUsed(),
    numbers = arena.uint32(mesh.vertices),
    record = new Int32Array(SPOOLED_VERTEX_WORDS);
  const addToJoin = (source: Int32Array, at: number, corner: number, value: number): void => {
    const to = join.reserve(source[at]);
    join.records[to + 1] = source[at + 1];
    join.records[to + 2] = source[at + 2];
    join.records[to + 3] = corner;
    join.records[to + 4] = value;
  };
  for (let vertex = 0; vertex < mesh.vertices; vertex++) {
    if (used[vertex] === 0) continue;
    numbers[vertex] = vertices.count;
    if (mesh.locked[vertex]) addToJoin(keys, 3 * vertex, 0, vertices.count);
    for (let axis = 0; axis < 3; axis++) record[axis] = mesh.positions[3 * vertex + axis];
    record[3] = colours[vertex];
    vertices.copy(record, 0);
  }
  for (let triangle = 0; triangle < mesh.triangles; triangle++) {
    for (let corner = 0; corner < 3; corner++) record[corner] = numbers[mesh.corners[3 * triangle + corner]];
    if (mesh.faceColours) record[3] = mesh.faceColours[triangle];
    faces.copy(record, 0);
  }
  tile.visitSeam((records, at) => {
    for (let corner = 0; corner < 3; corner++)
      addToJoin(records, at + 3 * corner, ++numbering.seamCorners, records[at + 9] & 0xffffff);
  });
}

function addSeams({ faces, join, seamCorners }: Numbering, prefix: string, arena: Arena): void {
  const corners = new ExternalSorter(
    { words: CORNER_WORDS, keyWords: 1, keyLimit: seamCorners + 1, prefix: `${prefix}.corners`, bytes: SORT_BYTES },
    arena,
  );
  let vertex = 0;
  join.drain((records, count) => {
    for (let at = 0; at < JOIN_WORDS * count; at += JOIN_WORDS) {
      if (records[at + 3] === 0) {
        vertex = records[at + 4];
        continue;
      }
      const to = corners.reserve(records[at + 3]);
      corners.records[to + 1] = vertex;
      corners.records[to + 2] = records[at + 4];
    }
  });
  const face = new Uint32Array(4);
  corners.drain((records, count) => {
    for (let at = 0; at < CORNER_WORDS * count; at += CORNER_WORDS) {
      const corner = (records[at] - 1) % 3;
      face[corner] = records[at + 1];
      face[3] = records[at + 2];
      if (corner === 2) faces.copy(face, 0);
    }
  });
}
