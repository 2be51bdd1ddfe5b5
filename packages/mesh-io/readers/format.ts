import type { Arena } from '../../disk/index.js';
import type { UpAxis } from '../../geometry/index.js';
import type { FileNotes } from '../file-notes.js';
import type { ImageClues } from '../guess-files.js';
import type { TriangleBatch } from '../mesh.js';
import type { Block, InputFile, Source, Span } from '../source.js';
import type { FullValues, TableWriter, WrittenTables } from '../tables/table-writer.js';
import type { Scanner } from '../text/scanner.js';
import type { Texture } from '../textures/texture.js';

/** What `MeshFormat.open` may do. */
export interface Opening<Plan = unknown, Tally = unknown, Extra = unknown> {
  file: InputFile;
  /** Whether textures are wanted. */
  textures: boolean;
  /** The user's choice of columns, for a table of points. */
  columns?: readonly (string | number)[];
  /** For the file's fields, its metadata, and whatever it holds that is not read. */
  notes: FileNotes;
  /** The file's name is put in front. */
  warn(message: string): void;
  /** Finds a file that the file `owner` names, and makes the job depend on it. */
  find(owner: string, name: string): string | undefined;
  /** The same for a texture's images, with a guess or a warning if there are none. `sole` is as in `ImageClues`. */
  findImages(owner: string, name: string, sole?: boolean): Texture['images'];
  /** The image that plainly belongs to the file, if there is one, with a warning that says so. */
  guessImages(clues?: ImageClues): Texture['images'];
  /** Deletes scratch files that `parse` made, and that the source will not use. */
  discard(paths: string[]): void;
  /** Runs `MeshFormat.tally` on each span, in parallel. */
  tally(spans: Span[]): Promise<Tally[]>;
  /** Runs `MeshFormat.parse` on each plan, in parallel. `full` is the first guess at the scale of colours. */
  parse(plans: Plan[], full?: FullValues): Promise<(WrittenTables & { extra: Extra })[]>;
}

/** Where `MeshFormat.read` puts triangles. */
export interface BatchSink {
  /** Has room for `BATCH_CAPACITY` triangles. Fill in colours if the source has them. */
  batch: TriangleBatch;
  /** Passes the batch on. */
  flush(): void;
}

/**
 * A file format. To add one, write one of these and list it in `formats.ts`. The type parameters are small, plain data.
 */
export interface MeshFormat<Header = unknown, Plan = unknown, Tally = unknown, Extra = unknown> {
  name: string;
  /** In lower case, with the dot. */
  extensions: string[];
  /** If the format has a convention. */
  up?: UpAxis;
  /** Whether a file of `size` bytes that starts with `head` is in this format, whatever its name. */
  recognises(head: Buffer, size: number): boolean;
  /** The bytes of memory that `inspect` needs, if it cannot stream. */
  memoryToInspect?(file: InputFile): number;
  /** Reads and checks the header, in a task. */
  inspect(file: InputFile, arena: Arena): Header | Promise<Header>;
  /** The bytes of memory that `parse` needs, if it cannot stream. */
  memoryFor?(header: Header): number;
  /** Says where the triangles are. It runs on the main thread, again on a resume, and must not read the file. */
  open(header: Header, opening: Opening<Plan, Tally, Extra>): Source | Promise<Source>;
  /**
   * A quick first pass over a span of text, in a task. It counts lines, say, so that each span knows where it
   * starts.
   */
  tally?(scanner: Scanner): Tally;
  /** Turns some of the file into tables, in a task. */
  parse?(plan: Plan, context: { file: InputFile; tables: TableWriter; arena: Arena }): Extra | Promise<Extra>;
  /** Decodes one block of a `DirectSource`, in a task. Takes at most 12 MB from the arena. */
  read?(block: Block & { header: Header; name: string }, arena: Arena, sink: BatchSink): void;
  /** Whether `read` gives only 32-bit floats, which saves checking each. */
  readsFloats?: boolean;
}

/** What `clouds/formats.ts` loads on demand. */
export type CloudReader<Header, Plan, Extra = unknown> = Required<
  Pick<MeshFormat<Header, Plan, never, Extra>, 'inspect' | 'open' | 'parse'>
>;
