import type { IndexedSource } from '../source.js';
import type { TableName, VertexSegment, VertexTable } from './layout.js';
import type { WrittenTables } from './table-writer.js';

const tableOf = (segments: VertexSegment[]): VertexTable => ({
  count: segments.reduce((sum, { count }) => sum + count, 0),
  segments,
});

export interface Combining {
  decimal?: boolean;
  /** The tables whose rows each writer numbered from zero, not through the whole file. */
  local?: TableName[];
}

/** Makes one source of the tables from a file's spans. */
export function combineTables(
  written: readonly WrittenTables[],
  { decimal, local = [] }: Combining = {},
): IndexedSource {
  const vertices = { ...tableOf(written.flatMap((tables) => tables.vertices)), decimal };
  const uvs = tableOf(written.flatMap((tables) => tables.uvs));
  const rowsBefore = { vertices: 0, uvs: 0 };
  const blocks = written.flatMap((tables) => {
    const bases = { ...rowsBefore };
    for (const tableName of local) rowsBefore[tableName] += tableOf(tables[tableName]).count;
    return local.length > 0 ? tables.blocks.map((block) => ({ ...block, bases })) : tables.blocks;
  });
  const vertexColours = vertices.segments.some(({ layout }) => layout.colour);
  const colouring = written.some(({ faceColours }) => faceColours) ? 'face' : vertexColours ? 'vertex' : 'none';
  return { vertices, uvs: uvs.count > 0 ? uvs : undefined, blocks, colouring };
}
