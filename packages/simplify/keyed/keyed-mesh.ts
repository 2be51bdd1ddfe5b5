// Between rounds a mesh lies in a tiled store. A vertex is named by its key, the lowest lattice point of the cell that
// it came from, which stays as the vertex moves. A triangle names three keys, and is in the tile of each.
import { schemaPer, type Schema } from '../../attributes/index.js';
import { MEGABYTE, type Arena, type Job, type Run } from '../../disk/index.js';
import {
  copyWords,
  recordLayout,
  TileStore,
  TileWriter,
  type KdOptions,
  type KdRegion,
  type RecordLayout,
  type Tile,
} from '../../mesh/index.js';

/** A task has up to four writers open, beside its tables. */
export const WRITER_BYTES = 3 * MEGABYTE;

type KeyedTable = 'vertices' | 'triangles';

export type KeyedTile = Tile<KdRegion, KeyedTable>;

/** A vertex's tag is its position on the lattice. A triangle has one row, of its face. */
export const keyedLayouts = (schema: Schema): Record<KeyedTable, RecordLayout> => ({
  vertices: recordLayout({ pointType: 'int32', points: 1, tagWords: 3, schema: schemaPer(schema, 'vertex') }),
  triangles: recordLayout({ pointType: 'int32', points: 3, rows: 1, schema: schemaPer(schema, 'face') }),
});

/** Tiles that have been planned for a store. */
export interface TilePlan {
  /** Unique in the job. */
  name: string;
  planner: KdOptions;
  regions: KdRegion[];
}

/** What a task needs to add to a keyed mesh. */
export interface KeyedTarget {
  tiling: string;
  schema: Schema;
}

/** What a task added. */
export type KeyedPiece = Record<KeyedTable, Run[]>;

export class KeyedMesh extends TileStore<KdOptions, KeyedTable> {
  constructor(
    job: Job,
    { name, planner, regions }: TilePlan,
    readonly schema: Schema,
  ) {
    super(job, { name, planner, formats: keyedLayouts(schema) }, regions);
  }

  get target(): KeyedTarget {
    return { tiling: this.tiling, schema: this.schema };
  }

  addPieces(pieces: readonly KeyedPiece[]): void {
    for (const table of ['vertices', 'triangles'] as const)
      this.add(
        table,
        pieces.flatMap((piece) => piece[table]),
      );
  }
}

export class KeyedWriter {
  private readonly vertices: TileWriter;
  private readonly triangles: TileWriter;
  private readonly layouts: Record<KeyedTable, RecordLayout>;

  constructor(prefix: string, { tiling, schema }: KeyedTarget, arena: Arena) {
    this.layouts = keyedLayouts(schema);
    const open = (table: KeyedTable): TileWriter =>
      new TileWriter({ tiling, format: this.layouts[table], prefix: `${prefix}.${table}`, bytes: WRITER_BYTES }, arena);
    this.vertices = open('vertices');
    this.triangles = open('triangles');
  }

  /** Adds the vertex whose key starts at `keys[key]`, and whose row at `rows[row]`. */
  addVertex(keys: Int32Array, key: number, position: Float64Array, rows: Uint32Array, row: number): void {
    const { batch } = this.vertices;
    const { tagAt, rowsAt, rowWords } = this.layouts.vertices;
    const to = this.vertices.reserve();
    for (let axis = 0; axis < 3; axis++) {
      batch[to + axis] = keys[key + axis];
      batch[to + tagAt + axis] = Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, Math.round(position[axis])));
    }
    copyWords(rows, row, batch, to + rowsAt, rowWords);
  }

  /** Adds the triangle whose three keys start at `keys[key]`, and whose row at `rows[row]`. */
  addTriangle(keys: Int32Array, key: number, rows: Uint32Array, row: number): void {
    const { batch } = this.triangles;
    const { rowsAt, rowWords } = this.layouts.triangles;
    const to = this.triangles.reserve();
    for (let i = 0; i < 9; i++) batch[to + i] = keys[key + i];
    copyWords(rows, row, batch, to + rowsAt, rowWords);
  }

  finish(): KeyedPiece {
    return { vertices: this.vertices.finish(), triangles: this.triangles.finish() };
  }
}

/** The same words as signed numbers. */
export const signed = (words: Uint32Array): Int32Array => new Int32Array(words.buffer, words.byteOffset, words.length);
