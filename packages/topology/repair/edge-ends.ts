// Hole filling knows the mesh through one record for each edge at each border vertex.
import { rowWords, type Schema } from '../../attributes/index.js';
import { RecordWriter, type TaskKind } from '../../disk/index.js';
import { copyPoint, copyWords } from '../../mesh/index.js';
import { findBorders, type TileBorders } from '../tiles/borders.js';
import type { TileSource } from '../tiles/face-records.js';
import { isLastUse, ON_BORDER, PINCHED, type Links } from '../tiles/links.js';
import { nextUse, previousUse, type LoadedTile } from '../tiles/loaded-tile.js';
import { loadDistinctFaces } from './repair-tile.js';

/** The words of a record, after its node. The ends of the two border edges of one fan have the same `fan`. */
export const END = { kind: 1, fan: 2, row: 22 } as const;
/** The length of a record, which is even since it holds doubles. */
export const endWords = (schema: Schema): number => END.row + 2 * Math.ceil(rowWords(schema) / 2);
/** Its doubles. The apex is the third corner of a border edge's face. */
export const END_POINT = { vertex: 2, neighbour: 5, apex: 8 } as const;

/** Kinds: an edge that is not on the border, and border edges that run away from and toward the vertex. */
export const INNER = 0;
export const OUTWARD = 1;
const INWARD = 2;

export const LIST_EDGE_ENDS: TaskKind<{ source: TileSource; idLimit: number; path: string }, TileBorders> = {
  name: 'topology.list-edge-ends',
  module: import.meta.url,
  run({ source, idLimit, path }, { arena }) {
    const { tile, links } = loadDistinctFaces(source, arena);
    const { borders, nodes } = findBorders(tile, links, { prefix: `${path}.seams`, idLimit }, arena);
    if (borders.nodes === 0) return borders;
    const { corners, positions, owners, rows, index } = tile;
    const { starts, uses, siblings, flags } = links;
    const writer = new RecordWriter(path, endWords(source.format.schema), arena);
    const { records, doubles } = writer;
    const write = (corner: number, use: number): void => {
      const vertex = corners[corner];
      const neighbour = corners[use === corner ? nextUse(use) : use];
      const border = siblings[use] === use;
      // An inner edge matters only if a filling could repeat it.
      if (!border && (!isLastUse(siblings, use) || (owners[neighbour] === index && !(flags[neighbour] & ON_BORDER))))
        return;
      const at = writer.reserve();
      records[at] = nodes[vertex];
      records[at + END.kind] = !border ? INNER : use === corner ? OUTWARD : INWARD;
      if (border && flags[vertex] & PINCHED)
        records[at + END.fan] = Math.min(use, otherEndOfFan(tile, links, vertex, use));
      copyWords(rows, tile.rowWords * corner, records, at + END.row, tile.rowWords);
      copyPoint(positions, 3 * vertex, doubles, at / 2 + END_POINT.vertex);
      copyPoint(positions, 3 * neighbour, doubles, at / 2 + END_POINT.neighbour);
      copyPoint(positions, 3 * corners[previousUse(use)], doubles, at / 2 + END_POINT.apex);
    };
    for (let vertex = 0; vertex < tile.vertices; vertex++) {
      if (!(flags[vertex] & ON_BORDER)) continue;
      for (let at = starts[vertex]; at < starts[vertex + 1]; at++) {
        write(uses[at], uses[at]);
        write(uses[at], previousUse(uses[at]));
      }
    }
    writer.finish();
    return borders;
  },
};

/** Turns about a vertex from a border edge, face by face, up to an edge that does not have two faces. */
function otherEndOfFan({ corners }: LoadedTile, { siblings }: Links, vertex: number, start: number): number {
  for (let use = start; ;) {
    const across = corners[use] === vertex ? previousUse(use) : nextUse(use);
    use = siblings[across];
    if (use === across || siblings[use] !== across) return across;
  }
}
