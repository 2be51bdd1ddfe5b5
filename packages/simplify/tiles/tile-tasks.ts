import type { Arena, TaskKind } from '../../disk/index.js';
import { collapseEdges, costOf, NEVER, priceEdges, surfaceArea } from '../../geometry/index.js';
import { CellTree } from './cell-merging.js';
import { thinRepeats } from './folds.js';
import { KeyedWriter, type KeyedPiece } from './keyed-mesh.js';
import type { Partition } from './partition.js';
import { addPrices, type Prices } from './quotas.js';
import { withTile, type Tile, type TileSource } from './tile.js';

/** How to simplify, in all tiles and rounds. */
export interface Method {
  /** Merges cells, in place of collapsing edges. */
  fast: boolean;
  /** Whether clustering has been at work, so that triangles back to back are probably its doing. */
  clustered: boolean;
  /** On the lattice. Unknown until the mesh has been measured once. */
  colourScale?: number;
}

export interface MeasureInput extends Method {
  source: TileSource;
}

export interface Measured {
  vertices: number;
  /** Within the tile. */
  triangles: number;
  seamTriangles: number;
  area: number;
  prices: Prices;
}

export interface ReduceInput extends MeasureInput {
  /** The share of the triangles within the tile to remove. */
  share: number;
  /** The highest level of cost to pay. `NEVER` also turns triangles over if it must. */
  limit: number;
  partition: Partition;
  prefix: string;
}

export interface Reduced {
  pieces: KeyedPiece[];
  /** Including those on seams. */
  triangles: number;
  squaredError: number;
}

function withTidyTile({ source, clustered }: MeasureInput, arena: Arena, visit: (tile: Tile) => void): void {
  withTile(source, arena, (tile) => {
    thinRepeats(tile.mesh, clustered, arena);
    visit(tile);
  });
}

/** Finds what simplifying a tile would cost, so that all tiles can be brought to the same error. */
export const measureTask: TaskKind<MeasureInput & { priced: boolean }, Measured> = {
  name: 'simplify.measure',
  module: import.meta.url,
  run(input, { arena }) {
    const result: Measured = { vertices: 0, triangles: 0, seamTriangles: 0, area: 0, prices: {} };
    withTidyTile(input, arena, (tile) => {
      result.triangles += tile.mesh.triangles;
      result.vertices += tile.mesh.vertices;
      result.seamTriangles += tile.seamTriangles;
      result.area += surfaceArea(tile.mesh);
      if (input.priced)
        addPrices(
          result.prices,
          input.fast ? new CellTree(tile, arena).histogram() : priceEdges(tile.mesh, input, arena),
        );
    });
    return result;
  },
};

export const reduceTask: TaskKind<ReduceInput, Reduced> = {
  name: 'simplify.reduce',
  module: import.meta.url,
  run(input, { arena }) {
    const { share, limit, colourScale } = input;
    const result: Reduced = { pieces: [], triangles: 0, squaredError: 0 };
    withTidyTile(input, arena, (tile) => {
      const mark = arena.mark();
      const triangles = Math.floor((1 - share) * tile.mesh.triangles + 1e-6);
      if (triangles < tile.mesh.triangles) {
        result.squaredError += input.fast
          ? new CellTree(tile, arena).merge(triangles, limit)
          : collapseEdges(
              tile.mesh,
              { triangles, colourScale, maxCost: limit < NEVER ? costOf(limit) : undefined },
              arena,
            ).squaredError;
      }
      arena.release(mark);
      const writer = new KeyedWriter(`${input.prefix}.${result.pieces.length}`, input.partition, arena);
      tile.save(writer);
      result.pieces.push(writer.finish());
      result.triangles += tile.mesh.triangles + tile.seamTriangles;
    });
    return result;
  },
};
