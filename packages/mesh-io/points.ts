import { colourSchema, RowLayout, type Metadata } from '../attributes/index.js';
import type { Arena, Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Box, Vector } from '../geometry/index.js';
import { NEUTRAL } from './colour.js';
import { translate } from './extent.js';
import { describeUnused } from './file-notes.js';
import { combineMetadata } from './metadata.js';
import { openFiles, warnOfPlacement } from './open-file.js';
import type { OpenOptions } from './open-mesh.js';
import { checkColumnChoice, type PointOptions } from './point-text/columns.js';
import { pointText } from './point-text/format.js';
import { readSettings } from './read-options.js';
import { Reading } from './reading.js';
import { isIndexed } from './source.js';
import { survey } from './survey.js';
import type { VertexTable } from './tables/layout.js';
import { forEachRows, rowShapeOf, ROWS_AT_ONCE } from './tables/vertex-rows.js';

/** The vertices of some files, as plain data for a task to give to `readPoints`. */
export interface PointCloud {
  count: number;
  coloured: boolean;
  tables: VertexTable[];
  offset?: Vector;
  /** Around the finite points, if there are any. */
  box?: Box;
  metadata: Metadata;
  formats: string[];
}

export interface OpenPointOptions extends PointOptions, Pick<OpenOptions, 'offset' | 'describing'> {}

/** The arrays are reused for the next batch. */
export interface PointBatch {
  count: number;
  /** Three per point, as the file has them: they need not be finite. */
  positions: Float64Array;
  /** One per point, as `red | green << 8 | blue << 16`. Empty without colours. */
  rows: Uint32Array;
}

/**
 * Opens LAS, LAZ, E57, PTX, XYZ, CSV or PTS files, or the vertex lists of meshes, whether or not they have faces.
 *
 * @example
 * const cloud = await openPoints(['survey.laz'], job, { offset: [0, 0, -40] });
 * // In a task:
 * readPoints(cloud, arena, ({ positions, count }) => extent.add(positions, count));
 */
export async function openPoints(
  inputs: readonly string[],
  job: Job,
  options: OpenPointOptions = {},
): Promise<PointCloud> {
  const { columns, describing } = options;
  checkColumnChoice(columns);
  const settings = readSettings(options);
  const { offset } = settings;
  const reading = new Reading(job);
  const opened = await openFiles(inputs, reading, { textures: false, points: { columns }, offset });
  const { pieces, notes } = opened;
  const tables = pieces.map((file) => {
    if (columns && file.format !== pointText.name)
      throw new OctolodError('usage', `${file.name} is ${file.format}, and --columns is only for tables of text`);
    if (isIndexed(file) && file.format !== 'STL') return file.vertices;
    throw new OctolodError('input', `${file.name}: ${file.format} has no list of points: convert it to PLY first`);
  });
  const warn = (message: string): void => job.warn(message);
  for (const one of notes) one.skip(...one.fields.map(({ name }) => `the field ${name}`));
  const unused = describeUnused(notes, { offered: [], kept: [] });
  if (unused && !describing) warn(unused);
  const metadata = combineMetadata(notes, settings, warn);
  const { box } = await survey(
    pieces.map((piece) => ({ ...piece, blocks: [] })),
    [],
    reading,
  );
  if (box) warnOfPlacement(opened, box, { offset, crs: metadata.crs, takesCrs: false }, warn);
  return {
    count: tables.reduce((sum, { count }) => sum + count, 0),
    coloured: tables.some((table) => rowShapeOf(table).coloured),
    tables,
    offset,
    box,
    metadata,
    formats: [...new Set(pieces.map(({ format }) => format))],
  };
}

/** Gives every point to `visit` in order, within a task. Takes 1 MB of the arena, and gives it back. */
export function readPoints(
  { tables, coloured, offset }: PointCloud,
  arena: Arena,
  visit: (batch: PointBatch) => void,
): void {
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
      if (offset) translate(batch.positions, count, offset);
      visit(batch);
    });
  }
  arena.release(mark);
}
