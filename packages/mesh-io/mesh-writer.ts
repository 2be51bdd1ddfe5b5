import type { Metadata, Schema } from '../attributes/index.js';
import type { UpAxis, Vector } from '../geometry/index.js';
import type { Wrap } from './textures/texture.js';

export type OutputFormat = 'ply' | 'stl' | 'obj' | 'glb';

/** Where and how to write. Plain data, so a task can take it. */
export interface MeshTarget {
  path: string;
  format: OutputFormat;
  ascii?: boolean;
  /** Starts the names of temporary files. Default: `path`. */
  scratch?: string;
  /** The name of an OBJ's material file, from `stageMaterials`. */
  library?: string;
}

/** How some faces look. Images are the paths of JPEG or PNG files. */
export interface OutputMaterial {
  colourImage?: string;
  /** In tangent space, with green up. The faces then need `TANGENTS`, and the vertices normals. */
  normalImage?: string;
  /** sRGB, for a material with no colour image. Default: white. */
  colour?: number;
  /** Whether the image is multiplied by the vertices' colours. */
  modulates?: boolean;
  /** Along u and v. Default: clamp. */
  wrap?: [Wrap, Wrap];
  /** For a photograph, which has its light in it already. */
  unlit?: boolean;
}

/** Everything that a writer must know before the first vertex. */
export interface MeshLayout {
  vertices: number;
  triangles: number;
  min: Vector;
  max: Vector;
  normals: boolean;
  /** What the rows of vertices hold, and the rows of faces. A writer warns of what its format cannot hold. */
  vertexSchema: Schema;
  faceSchema: Schema;
  metadata?: Metadata;
  /** For GLB and OBJ, if `faceSchema` has `MAPPING`. */
  materials?: readonly OutputMaterial[];
  /**
   * The largest rounding error that goes unnoticed, in model units. Formats use doubles or a transform to stay within
   * it.
   */
  tolerance: number;
  up: UpAxis;
}

export interface VertexBatch {
  count: number;
  positions: Float64Array;
  /** Unit vectors, if the layout has normals. */
  normals?: Float32Array;
  /** One row of `vertexSchema` per vertex. */
  rows?: Uint32Array;
}

export interface FaceBatch {
  count: number;
  /** Three vertex numbers per triangle. */
  corners: Uint32Array;
  /** One row of `faceSchema` per triangle. */
  rows?: Uint32Array;
}

/** Streams an indexed mesh to a file: all vertices, then all triangles. */
export interface MeshWriter {
  writeVertices(batch: VertexBatch): void;
  writeFaces(batch: FaceBatch): void;
  /** Returns warnings for the user. */
  finish(): string[];
}
