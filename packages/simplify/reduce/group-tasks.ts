import type { TaskKind } from '../../disk/index.js';
import {
  attributeScaleOf,
  collapseEdges,
  costOf,
  NEVER,
  priceEdges,
  surfaceArea,
  type MeshAttributes,
} from '../../geometry/index.js';
import { TOO_FULL } from '../../mesh/index.js';
import { KeyedWriter, type KeyedPiece, type KeyedTarget } from '../keyed/keyed-mesh.js';
import { thinRepeats } from '../keyed/repeats.js';
import { TileGroup, type KeyedSource } from '../keyed/tile-group.js';
import { CellTree } from './cell-merging.js';
import { pricesOf, type Prices } from './forecast.js';

/** How to simplify, in all groups and rounds. */
export interface Method {
  /** Merges cells, in place of collapsing edges. */
  fast: boolean;
  /** Whether clustering has been at work, so that triangles back to back are probably its doing. */
  clustered: boolean;
  attributes: MeshAttributes;
  /** On the lattice. Unknown until the mesh has been measured once. */
  attributeScale?: number;
}

export interface MeasureInput extends Method {
  tiles: KeyedSource[];
}

export interface Measured {
  vertices: number;
  /** Within the group. */
  triangles: number;
  seamTriangles: number;
  area: number;
  prices: Prices;
}

export interface ReduceInput extends MeasureInput {
  /** The share of the triangles within the group to remove. */
  share: number;
  /** The highest level of cost to pay. `NEVER` also turns triangles over if it must. */
  limit: number;
  target: KeyedTarget;
  prefix: string;
}

export interface Reduced {
  pieces: KeyedPiece[];
  /** Including those on seams. */
  triangles: number;
  squaredError: number;
}

/** Finds what simplifying a group would cost, so that all groups can be brought to the same error. */
export const measureTask: TaskKind<MeasureInput & { priced: boolean }, Measured | typeof TOO_FULL> = {
  name: 'simplify.measure',
  module: import.meta.url,
  run(input, { arena }) {
    const group = new TileGroup(input.attributes, arena);
    if (!group.load(input.tiles)) return TOO_FULL;
    const { mesh, seamTriangles } = group;
    thinRepeats(mesh, input.clustered, arena);
    const histogram = (): Uint32Array =>
      input.fast
        ? new CellTree(group, attributeScaleOf(mesh, input), arena).histogram()
        : priceEdges(mesh, input, arena);
    const prices = input.priced ? pricesOf(histogram()) : {};
    return { vertices: mesh.vertices, triangles: mesh.triangles, seamTriangles, area: surfaceArea(mesh), prices };
  },
};

/** Simplifies a group that has been measured, and writes it to the next round's tiles. */
export const reduceTask: TaskKind<ReduceInput, Reduced> = {
  name: 'simplify.reduce',
  module: import.meta.url,
  run(input, { arena }) {
    const { share, limit, target, prefix } = input;
    const group = new TileGroup(input.attributes, arena);
    const { mesh } = group;
    const mark = arena.mark();
    const seamWriter = new KeyedWriter(`${prefix}.seams`, target, arena);
    if (!group.load(input.tiles, seamWriter)) throw new Error('a group that fitted when it was measured does not now');
    const seams = seamWriter.finish();
    arena.release(mark);

    thinRepeats(mesh, input.clustered, arena);
    const triangles = Math.floor((1 - share) * mesh.triangles + 1e-6);
    let squaredError = 0;
    if (triangles < mesh.triangles) {
      const { attributeScale } = input;
      const maxCost = limit < NEVER ? costOf(limit) : undefined;
      squaredError = input.fast
        ? new CellTree(group, attributeScaleOf(mesh, input), arena).merge(triangles, limit)
        : collapseEdges(mesh, { triangles, attributeScale, maxCost }, arena).squaredError;
    }
    arena.release(mark);

    const writer = new KeyedWriter(prefix, target, arena);
    group.save(writer);
    return { pieces: [writer.finish(), seams], triangles: mesh.triangles + group.seamTriangles, squaredError };
  },
};
