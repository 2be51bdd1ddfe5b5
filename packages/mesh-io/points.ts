import { colourSchema, RowLayout } from '../attributes/index.js';
import type { Arena, Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { NEUTRAL } from './colour.js';
import { openFiles } from './open-file.js';
import { checkColumnChoice, type PointOptions } from './point-text/columns.js';
import { pointText } from './point-text/format.js';
import { Reading } from './reading.js';
import { isIndexed } from './source.js';
import type { VertexTable } from './tables/layout.js';
import { forEachRows, rowShapeOf, ROWS_AT_ONCE } from './tables/vertex-rows.js';

/** The vertices of some files, as plain data for a task to give to `readPoints`. */
export interface PointCloud {
  count: number;
  coloured: boolean;
  tables: VertexTable[];
}

/** The arrays are reused for the next batch. */
export interface PointBatch {
  count: number;
  /** Three per point, as the file has them: they need not be finite. */
  positions: Float64Array;
  /** One per point, as `red | green << 8 | blue << 16`. Empty without colours. */
  rows: Uint32Array;
}

/** Opens XYZ, CSV or PTS text, or the vertex lists of PLY, OBJ, OFF or glTF files, whether or not they have faces. */
export async function openPoints(
  inputs: readonly string[],
  job: Job,
  { columns }: PointOptions = {},
): Promise<PointCloud> {
  checkColumnChoice(columns);
  const { pieces: files } = await openFiles(inputs, new Reading(job), { textures: false, points: { columns } });
  const tables = files.map((file) => {
    if (columns && file.format !== pointText.name)
      throw new OctolodError('usage', `${file.name} is ${file.format}, and --columns is only for tables of text`);
    if (isIndexed(file) && file.format !== 'STL') return file.vertices;
    throw new OctolodError('input', `${file.name}: ${file.format} has no list of points: convert it to PLY first`);
  });
  return {
    count: tables.reduce((sum, { count }) => sum + count, 0),
    coloured: tables.some((table) => rowShapeOf(table).coloured),
    tables,
  };
}

/** Gives every point to `visit` in order, within a task. Takes 1 MB of the arena, and gives it back. */
export function readPoints({ tables, coloured }: PointCloud, arena: Arena, visit: (batch: PointBatch) => void): void {
  const mark = arena.mark();
  const batch = {
    count: 0,
    layout: new RowLayout(colourSchema(coloured)),
    positions: arena.float64(3 * ROWS_AT_ONCE),
    rows: arena.uint32(coloured ? ROWS_AT_ONCE : 0),
  };
  const inOrder = arena.uint32(ROWS_AT_ONCE).map((_, row) => row);
  for (const table of tables) {
    forEachRows({ table, from: 0, to: table.count }, arena, (rows, count) => {
      batch.count = count;
      batch.rows.fill(NEUTRAL);
      rows.gather(inOrder, 0, count, batch);
      visit(batch);
    });
  }
  arena.release(mark);
}
