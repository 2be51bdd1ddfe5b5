// What the parts of the input leave for the cells that they touch, in a tiled store.
import { RowMerger, schemaPer, type Schema } from '../../attributes/index.js';
import { recordLayout, type RecordLayout } from '../../mesh/index.js';
import { SHAPE_SIZE } from './shape-layout.js';

/** How a mesh is clustered. Plain data. */
export interface CellFormat {
  /** A cell is 2^shift lattice steps wide. With 0 only equal points merge, and there is no shape to sum. */
  shift: number;
  schema: Schema;
}

export type ClusterTable = 'sums' | 'triangles';

export const shapeSize = ({ shift }: CellFormat): number => (shift > 0 ? SHAPE_SIZE : 0);

/** From the rows of corners to the row of a vertex. */
export const cellMerger = ({ schema }: CellFormat): RowMerger => new RowMerger(schema, schemaPer(schema, 'vertex'));

/**
 * `sums` are a cell's key and partial sums: of its shape as 32-bit floats, and then of its attributes as doubles. A
 * cell may have many. `triangles` are yet to be summed, and have lattice points for corners.
 */
export const clusterLayouts = (format: CellFormat): Record<ClusterTable, RecordLayout> => ({
  sums: recordLayout({ pointType: 'int32', points: 1, tagWords: shapeSize(format) + 2 * cellMerger(format).size }),
  triangles: recordLayout({ pointType: 'int32', points: 3, schema: format.schema }),
});
