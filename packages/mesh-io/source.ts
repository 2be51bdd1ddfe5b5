// What a format's reader makes of one file. Everything here is plain data, to pass to tasks.
//
//   block    up to 65,536 triangles in a range of bytes, which can be read alone
//   source   all the blocks of one file, with the table of vertices that they refer to
//   piece    some consecutive blocks of one source
//   part     consecutive pieces, from one large file or many small ones: the work of one task
import { dirname } from 'node:path';
import type { UpAxis, Vector } from '../geometry/index.js';
import type { Block, Span } from './block.js';
import type { Answers } from './tables/joined-vertices.js';
import type { TableName, FaceBlock, VertexTable } from './tables/layout.js';
import type { Texture } from './textures/texture.js';

export type { Block, Span };

/** `face` means that some faces have a colour of their own, so corners at one point may disagree. */
export type Colouring = 'none' | 'vertex' | 'face';

export interface InputFile {
  /** As the user gave it, for messages. */
  name: string;
  /** The absolute path of the user's file. Files that it names are looked for beside it. */
  original: string;
  /** Where its bytes are: a scratch file if the original is gzipped or UTF-16. */
  path: string;
  size: number;
}

/** Faces that name their corners in a table of vertices. */
export interface IndexedSource {
  vertices: VertexTable;
  blocks: FaceBlock[];
  /** Leaving textures aside. */
  colouring: Colouring;
  uvs?: VertexTable;
  textures?: Texture[];
  /** The tables that these blocks use too randomly for a cache. They are read through a join: see tables/join.ts. */
  scattered?: TableName[];
  /** Where the join left the rows that these blocks need. */
  answers?: Partial<Record<TableName, Answers>>;
}

/** Triangles that their format decodes itself, with `MeshFormat.read`. */
export interface DirectSource {
  /** Whatever `read` needs besides a block. */
  header: unknown;
  /** `range` is for a format that needs more than bytes to place a block. */
  blocks: (Block & { range?: unknown })[];
  colouring: Colouring;
}

/** `up` is for a file that states it. */
export type Source = (IndexedSource | DirectSource) & { up?: UpAxis };

/** Some consecutive blocks of one file. */
export type Piece = Source & {
  format: string;
  name: string;
  /** The file's place among the inputs. */
  file: number;
  /** Added to every position as it is read. */
  offset?: Vector;
};
export type IndexedPiece = Extract<Piece, IndexedSource>;

export const isIndexed = <Some extends Source>(source: Some): source is Extract<Some, IndexedSource> =>
  'vertices' in source;

export const texturesOf = (source: Source): Texture[] => ('uvs' in source && source.uvs && source.textures) || [];
export const hasTextures = (source: Source): boolean => texturesOf(source).length > 0;

export const countTriangles = (runs: readonly { triangles: number }[]): number =>
  runs.reduce((sum, run) => sum + run.triangles, 0);

export const BLOCK_TRIANGLES = 2 ** 16;

/** Cuts `count` records of one triangle each into blocks. */
export function blocksOfRecords({
  path,
  offset,
  stride,
  count,
}: {
  path: string;
  offset: number;
  stride: number;
  count: number;
}): Block[] {
  return Array.from({ length: Math.ceil(count / BLOCK_TRIANGLES) }, (_, index) => {
    const triangles = Math.min(BLOCK_TRIANGLES, count - index * BLOCK_TRIANGLES);
    const from = offset + index * BLOCK_TRIANGLES * stride;
    return { path, from, to: from + triangles * stride, triangles };
  });
}

/** The files that hold a source's data, with the bytes of each that it uses. */
export function filesOf(source: Source): Map<string, number> {
  const bytes = new Map<string, number>();
  const reach = (path: string, end: number): unknown => bytes.set(path, Math.max(end, bytes.get(path) ?? 0));
  for (const { path, to } of source.blocks) reach(path, to);
  const segments = isIndexed(source) ? [...source.vertices.segments, ...(source.uvs?.segments ?? [])] : [];
  for (const { path, offset, count, layout } of segments) reach(path, offset + count * layout.stride);
  return bytes;
}

/** Those of the sources' files that are in the scratch folder. */
export function scratchFilesOf(sources: readonly Source[], folder: string): { paths: string[]; bytes: number } {
  const files = sources.flatMap((source) => [...filesOf(source)]).filter(([path]) => dirname(path) === folder);
  return { paths: files.map(([path]) => path), bytes: files.reduce((sum, [, bytes]) => sum + bytes, 0) };
}
