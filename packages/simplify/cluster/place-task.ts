import { schemaPer } from '../../attributes/index.js';
import type { BinRange, TaskKind } from '../../disk/index.js';
import { boundsOf, inBounds, readTile, TOO_FULL, type KdRegion } from '../../mesh/index.js';
import { KeyedWriter, signed, type KeyedPiece } from '../keyed/keyed-mesh.js';
import { cellRoom, CellSums } from './cell-sums.js';
import { clusterLayouts, type CellFormat, type ClusterTable } from './cluster-records.js';

const PLACED_CELLS = 2 ** 17;

export const placingRoom = (format: CellFormat): number => cellRoom(PLACED_CELLS, format);

export interface PlaceInput {
  tiles: (Record<ClusterTable, BinRange[]> & { region: KdRegion })[];
  format: CellFormat;
  /** Whether every vertex must stay in its cell. */
  confined: boolean;
  /** The keyed mesh's. */
  tiling: string;
  prefix: string;
}

export interface Placed extends KeyedPiece {
  /** Area times squared distance, on the lattice. */
  squaredError: number;
}

/** Completes the sums of the cells in some tiles, and makes each cell's vertex. */
export const placeTask: TaskKind<PlaceInput, Placed | typeof TOO_FULL> = {
  name: 'simplify.place',
  module: import.meta.url,
  run({ tiles, format, confined, tiling, prefix }, { arena }) {
    const sums = new CellSums(placingRoom(format), format, arena);
    for (const tile of tiles) {
      const bounds = boundsOf(tile.region);
      const fits =
        readTile(tile.sums, arena, (records, count) => sums.addSums(records, count)) &&
        readTile(tile.triangles, arena, (records, count) => addTriangles({ sums, format, bounds }, records, count));
      if (!fits) return TOO_FULL;
    }
    const writer = new KeyedWriter(prefix, { tiling, schema: format.schema }, arena);
    const squaredError = sums.writeVertices(writer, confined);
    return { ...writer.finish(), squaredError };
  },
};

/** Adds the corners that lie within a tile's bounds. Returns whether their cells fit. */
function addTriangles(
  { sums, format, bounds }: { sums: CellSums; format: CellFormat; bounds: Float64Array },
  records: Uint32Array,
  count: number,
): boolean {
  const { words, rowsAt } = clusterLayouts(format).triangles;
  const sumsRows = schemaPer(format.schema, 'vertex').length > 0;
  const points = signed(records),
    cells = new Int32Array(3);
  for (let at = 0; at < words * count; at += words) {
    for (let corner = 0; corner < 3; corner++) {
      const isHere = inBounds(bounds, 0, points, at + 3 * corner);
      cells[corner] = isHere ? sums.cellOf(points, at + 3 * corner) : -1;
      if (isHere && cells[corner] < 0) return false;
    }
    sums.addShape(points, at, cells[0], cells[1], cells[2]);
    if (sumsRows) sums.addRows(points, at, cells, records, at + rowsAt);
  }
  return true;
}
