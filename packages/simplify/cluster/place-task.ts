import type { BinRange, TaskKind } from '../../disk/index.js';
import { boundsOf, inBounds, readTile, TOO_FULL, type KdRegion } from '../../mesh/index.js';
import { KeyedWriter, signed, type KeyedPiece } from '../keyed/keyed-mesh.js';
import { cellRoom, CellSums, STEP } from './cell-sums.js';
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
  const { cells } = sums;
  for (let first = 0; first < count; first += STEP) {
    const step = Math.min(STEP, count - first),
      points = signed(records.subarray(words * first));
    for (let triangle = 0; triangle < step; triangle++) {
      for (let corner = 0, at = words * triangle; corner < 3; corner++, at += 3) {
        const isHere = inBounds(bounds, 0, points, at);
        const cell = (cells[3 * triangle + corner] = isHere ? sums.cellOf(points.byteOffset + 4 * at) : -1);
        if (isHere && cell < 0) return false;
      }
    }
    sums.addTriangles({ points, words, count: step }, records.subarray(words * first + rowsAt), words);
  }
  return true;
}
