import { fieldsOf, rowWords, schemaPer, type Schema } from '../attributes/index.js';
import type { Arena } from '../disk/index.js';
import { BLOCK_CAPACITY, SequenceBlock } from '../mesh-io/index.js';

/** A block with all its attributes. An .oseq file has only colours, which are then its rows. */
export interface StreamBlock extends SequenceBlock {
  /** Rows of `schemaPer(schema, 'vertex')`, and of `schemaPer(schema, 'face')`. */
  vertexRows: Uint32Array;
  faceRows: Uint32Array;
}

export interface StreamSource {
  /** For messages. */
  readonly name: string;
  /** The next block, valid until the next call, or nothing at the end. */
  read(): StreamBlock | undefined;
}

/** Where a buffer writes the triangles that it has finished with. Vertices keep their numbers in the input as ids. */
export interface StreamSink {
  /** The position starts at `positions[at]`, and the attributes at `rows[row]`. */
  addVertex(id: number, positions: Float64Array, at: number, rows: Uint32Array, row: number): void;
  addTriangle(a: number, b: number, c: number, rows: Uint32Array, row: number): void;
  /** No more triangles will use the vertex. */
  finalize(id: number): void;
}

export const withColourRows = (block: SequenceBlock): StreamBlock =>
  Object.assign(block, { vertexRows: block.colours, faceRows: block.faceColours });

/** What `allocateBlock` takes beyond a `SequenceBlock`. */
export const blockRowBytes = (schema: Schema): number =>
  fieldsOf(schema).length === 0 ? 0 : 4 * BLOCK_CAPACITY * (rowWords(schema) + 1);

export function allocateBlock(schema: Schema, arena: Arena): StreamBlock {
  const block = withColourRows(new SequenceBlock(arena));
  if (fieldsOf(schema).length === 0) return block;
  block.vertexRows = arena.uint32(BLOCK_CAPACITY * rowWords(schemaPer(schema, 'vertex')));
  block.faceRows = arena.uint32(BLOCK_CAPACITY * rowWords(schemaPer(schema, 'face')));
  return block;
}
