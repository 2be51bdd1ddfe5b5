// Stages three and four of McMains et al., a tile at a time. An edge-use is linked by the tile that
// owns its root vertex, which may not be the tile that owns its face.
import { hasColour } from '../../attributes/index.js';
import {
  countBins,
  FileWriter,
  readBins,
  RunSet,
  RunWriter,
  withFileReader,
  writeWholeFile,
  type Arena,
  type BinRange,
  type Run,
  type TaskKind,
} from '../../disk/index.js';
import { copyPoint, doublesOf } from '../../mesh/index.js';
import { linkEdges, type Linkable } from '../tiles/links.js';
import { faceOfUse } from '../tiles/loaded-tile.js';
import { readWeldedTile, vertexRowWords, type WeldedFiles, type WeldedTile } from '../weld/welded-tile.js';
import { encodeHeader, offsetsOf, USE, VERTEX } from './file.js';

/** A face's number and its three vertices. */
export const FACE_WORDS = 4;
/** An edge-use's number, its sibling, and the next one at its vertex. */
const LINK_WORDS = 3;
const BUFFER_RECORDS = 2 ** 17;

interface TileInput {
  welded: WeldedFiles;
  index: number;
}

const pathOf = ({ welded, index }: TileInput, kind: string): string => `${welded.prefix}.${index}.${kind}`;

/** The last place in a rising list whose value is at most `value`. */
function placeIn(rising: Uint32Array, value: number): number {
  let low = 0;
  for (let high = rising.length; high - low > 1;) {
    const middle = (low + high) >> 1;
    if (rising[middle] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/** Sends each face to the earlier tiles that own one of its vertices. */
export const SEND_FACES: TaskKind<TileInput, Run[]> = {
  name: 'topology.send-faces',
  module: import.meta.url,
  run(input, { arena }) {
    const {
      welded: { tiles },
      index,
    } = input;
    const { faces, corners, numbers, ownVertices } = readWeldedTile(input.welded, index, arena);
    const firstVertices = Uint32Array.from(tiles, ({ firstVertex }) => firstVertex);
    const ownerOf = (use: number): number =>
      corners[use] < ownVertices ? index : placeIn(firstVertices, numbers[corners[use]]);
    const post = new RunWriter(
      pathOf(input, 'faces'),
      { words: FACE_WORDS, bins: tiles.length, capacity: BUFFER_RECORDS },
      arena,
    );
    const send = (tile: number, face: number): void => {
      if (tile === index) return;
      const at = post.reserve(tile);
      post.records[at] = tiles[index].firstFace + face;
      for (let corner = 0; corner < 3; corner++) post.records[at + 1 + corner] = numbers[corners[3 * face + corner]];
    };
    for (let face = 0; face < faces; face++) {
      const a = ownerOf(3 * face),
        b = ownerOf(3 * face + 1),
        c = ownerOf(3 * face + 2);
      send(a, face);
      if (b !== a) send(b, face);
      if (c !== a && c !== b) send(c, face);
    }
    return post.finish();
  },
};

/** Saves the tile's vertices and edge-uses, and sends the links of other tiles' edge-uses back to them. */
export const LINK_TILE: TaskKind<TileInput & { received: BinRange }, Run[]> = {
  name: 'topology.link-tile',
  module: import.meta.url,
  run(input, { arena }) {
    const {
      welded: { tiles },
      index,
    } = input;
    const { firstFace, firstVertex } = tiles[index];
    const tile = readWeldedTile(input.welded, index, arena);
    const received = arena.uint32(FACE_WORDS * countBins(input.received)[0]);
    readBins(input.received, received, () => true);
    const { starts, uses, siblings } = linkEdges(withReceivedFaces(tile, received, firstVertex, arena), arena);
    const ownUses = 3 * tile.faces;
    const numberOf = (use: number): number =>
      use < ownUses ? 3 * firstFace + use : 3 * received[FACE_WORDS * faceOfUse(use - ownUses)] + (use % 3);

    const vertexRows = arena.uint32(VERTEX.words * tile.ownVertices);
    const positions = doublesOf(vertexRows);
    const [coloured, rowWords] = [hasColour(input.welded.schema), vertexRowWords(input.welded.schema)];
    const useRows = arena.uint32(USE.words * ownUses);
    for (let use = 0; use < ownUses; use++) useRows[USE.words * use + USE.root] = tile.numbers[tile.corners[use]];
    const firstFaces = Uint32Array.from(tiles, (summary) => summary.firstFace);
    const post = new RunWriter(
      pathOf(input, 'links'),
      { words: LINK_WORDS, bins: tiles.length, capacity: BUFFER_RECORDS },
      arena,
    );
    for (let vertex = 0; vertex < tile.ownVertices; vertex++) {
      copyPoint(tile.positions, 3 * vertex, positions, (VERTEX.words / 2) * vertex);
      vertexRows[VERTEX.words * vertex + VERTEX.firstUse] = numberOf(uses[starts[vertex]]);
      vertexRows[VERTEX.words * vertex + VERTEX.colour] = coloured ? tile.vertexRows[rowWords * vertex] : 0;
      for (let place = starts[vertex]; place < starts[vertex + 1]; place++) {
        const use = uses[place];
        const rows = use < ownUses ? useRows : post.records;
        const at = use < ownUses ? USE.words * use : post.reserve(placeIn(firstFaces, Math.floor(numberOf(use) / 3)));
        if (use >= ownUses) rows[at] = numberOf(use);
        rows[at + USE.sibling] = numberOf(siblings[use]);
        rows[at + USE.nextAtVertex] = numberOf(uses[place + 1 < starts[vertex + 1] ? place + 1 : starts[vertex]]);
      }
    }
    writeWholeFile(pathOf(input, 'rows'), vertexRows, useRows);
    return post.finish();
  },
};

/**
 * The tile's faces and then the received ones, which keeps them in the order of their numbers. Tile 0 owns the own
 * vertices.
 */
function withReceivedFaces(tile: WeldedTile, received: Uint32Array, firstVertex: number, arena: Arena): Linkable {
  const { ownVertices, numbers } = tile;
  const faces = tile.faces + received.length / FACE_WORDS;
  const corners = arena.uint32(3 * faces);
  for (let use = 0; use < 3 * tile.faces; use++) corners[use] = numbers[tile.corners[use]];
  for (let from = 0, use = 3 * tile.faces; from < received.length; from++)
    if (from % FACE_WORDS > 0) corners[use++] = received[from];
  const isOwn = (number: number): boolean => number >= firstVertex && number < firstVertex + ownVertices;
  const spare = arena.uint32(2 * faces);
  let count = 0;
  for (let use = 0; use < corners.length; use++) if (!isOwn(corners[use])) spare[count++] = corners[use];
  const ghosts = spare.subarray(0, count).sort();
  for (let use = 0; use < corners.length; use++)
    corners[use] = isOwn(corners[use]) ? corners[use] - firstVertex : ownVertices + placeIn(ghosts, corners[use]);
  const owners = arena
    .int32(ownVertices + count)
    .fill(1)
    .fill(0, 0, ownVertices);
  return {
    faces,
    vertices: owners.length,
    corners: new Int32Array(corners.buffer, corners.byteOffset, corners.length),
    owners,
    index: 0,
  };
}

/** Puts the tiles' rows together, with the links that were sent back. Returns the number of edges. */
export const WRITE_TOPOLOGY: TaskKind<{ welded: WeldedFiles; links: Run[]; path: string }, number> = {
  name: 'topology.write-topology',
  module: import.meta.url,
  run({ welded, links, path }, { arena, progress }) {
    const { tiles, vertices, triangles: faces } = welded;
    const offsets = offsetsOf({ vertices, faces, edges: 0 });
    const file = new FileWriter(path);
    const posted = new RunSet(links, { words: LINK_WORDS, bins: tiles.length });
    const batch = arena.uint32(LINK_WORDS * BUFFER_RECORDS);
    let edges = 0;
    tiles.forEach((tile, index) => {
      const mark = arena.mark();
      const [vertexRows, useRows, edgeRows] = [
        arena.uint32(VERTEX.words * tile.vertices),
        arena.uint32(USE.words * 3 * tile.faces),
        arena.uint32(3 * tile.faces),
      ];
      const firstUse = 3 * tile.firstFace;
      withFileReader(pathOf({ welded, index }, 'rows'), (reader) =>
        [vertexRows, useRows].forEach((rows) => reader.read(rows)),
      );
      readBins(posted.select(index), batch, (count) => {
        for (let from = 0; from < LINK_WORDS * count; from += LINK_WORDS) {
          for (let word = 1; word < LINK_WORDS; word++)
            useRows[USE.words * (batch[from] - firstUse) + word] = batch[from + word];
        }
      });
      let found = 0;
      // An edge is listed by its last use, whose sibling is its first.
      for (let use = 0; use < edgeRows.length; use++)
        if (useRows[USE.words * use + USE.sibling] <= firstUse + use) edgeRows[found++] = firstUse + use;
      file.writeAt(vertexRows, offsets.vertices + 4 * VERTEX.words * tile.firstVertex);
      file.writeAt(useRows, offsets.uses + 4 * USE.words * firstUse);
      file.writeAt(edgeRows.subarray(0, found), offsets.edges + 4 * edges);
      edges += found;
      arena.release(mark);
      progress(index / tiles.length);
    });
    file.writeAt(encodeHeader({ vertices, faces, edges, colours: hasColour(welded.schema) }), 0);
    file.finish();
    return edges;
  },
};
