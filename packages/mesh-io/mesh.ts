import type { Metadata, Schema } from '../attributes/index.js';
import type { TaskKind } from '../disk/index.js';
import type { UpAxis, Vector } from '../geometry/index.js';
import type { OutputMaterial } from './mesh-writer.js';
import type { Colouring, Piece } from './source.js';

export type { Colouring };

/** What is known about the input once it is open, before its triangles are read. */
export interface MeshSummary {
  /** How many triangles the parts hold, before those with non-finite corners are dropped. */
  triangles: number;
  /** A box around every finite vertex. Vertices that no face uses may make it too large. */
  min: Vector;
  max: Vector;
  colouring: Colouring;
  /** The colour, which is per corner if the colouring is `face`, and then the fields that were asked for. */
  schema: Schema;
  metadata: Metadata;
  up: UpAxis;
  /** Whether every coordinate is exactly a 32-bit float, or text with no more digits than one holds. */
  singlePrecision: boolean;
}

/** Triangles as a soup. The arrays are reused for the next batch. */
export interface TriangleBatch {
  count: number;
  /** Nine finite coordinates per triangle, in the input's own space. */
  positions: Float64Array;
  /** One row of the part's schema per corner. A face's values are repeated at its three corners. */
  rows: Uint32Array;
}

/** A run of consecutive triangles, as plain data for a task to give to `readPart`. */
export interface MeshPart {
  /** Counted before those with non-finite corners are dropped. */
  triangles: number;
  /** The mesh's own, or any subset of it: `readPart` gives just these attributes. */
  schema: Schema;
  /** Whether every vertex is known to be finite. */
  finite: boolean;
  pieces: Piece[];
  /** A scratch file of colours, a word for each corner of each triangle, that replace those of the pieces. */
  colours?: string;
}

/** Open input, ready for `scanMesh`. */
export interface Mesh extends MeshSummary {
  /** Finite vertex positions, spread evenly through the input. */
  sample: Float64Array;
  parts: MeshPart[];
  /** The names of the inputs' formats, each once. */
  formats: string[];
  /** If it has textures, and was opened with `keepMapping`. */
  materials?: OutputMaterial[];
  /** An estimate of the most scratch space that reading takes during a scan. */
  scratchBytes: number;
  /** The scratch files that `closeMesh`, or a `last` scan, deletes. */
  intermediates: string[];
}

/** Runs one task per part of a mesh. */
export interface MeshScan<Input, Result> {
  phase: string;
  kind: TaskKind<Input, Result>;
  inputOf: (part: MeshPart, index: number) => Input;
  /** Says that no scan follows, so that scratch files are deleted as soon as they have been read. */
  last?: boolean;
}
