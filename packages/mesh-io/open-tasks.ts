// The tasks that open a file, each of which hands over to the file's format.
import type { TaskKind } from '../disk/index.js';
import { detectFormat, detectPointFormat, formatNamed } from './readers/formats.js';
import type { InputFile, Span } from './source.js';
import { ColourScaleRaised, TableWriter, type FullValues, type WrittenTables } from './tables/table-writer.js';
import { withScanner } from './text/scanner.js';
import { readHead, unpack } from './unpack.js';

export interface Inspected {
  file: InputFile;
  format: string;
  header: unknown;
  /** It has no header yet, because reading that needs more than a thread's share of the memory. */
  postponed?: boolean;
}

export type Parsed = WrittenTables & { extra: unknown };

export const inspectTask: TaskKind<
  { name: string; original: string; unpacked: string; points?: boolean; alone?: boolean },
  Inspected
> = {
  name: 'mesh.inspect',
  module: import.meta.url,
  async run(input, { arena }) {
    const file = await unpack(input, input.unpacked);
    const format = (input.points ? detectPointFormat : detectFormat)(file.name, readHead(file), file.size);
    if (!input.alone && (format.memoryToInspect?.(file) ?? 0) > arena.capacity)
      return { file, format: format.name, header: null, postponed: true };
    return { file, format: format.name, header: await format.inspect(file, arena) };
  },
};

export const tallyTask: TaskKind<{ file: InputFile; format: string; span: Span }, unknown> = {
  name: 'mesh.tally',
  module: import.meta.url,
  run: ({ file, format, span }, { arena }) =>
    withScanner(file, span, arena, (scanner) => formatNamed(format).tally?.(scanner)),
};

export const parseTask: TaskKind<
  { file: InputFile; format: string; plan: unknown; full: FullValues; prefix: string },
  Parsed | { raised: FullValues }
> = {
  name: 'mesh.parse',
  module: import.meta.url,
  async run({ file, format, plan, full, prefix }, { arena }) {
    const tables = new TableWriter(prefix, arena, full);
    try {
      const extra = await formatNamed(format).parse?.(plan, { file, tables, arena });
      return { ...tables.finish(), extra };
    } catch (error) {
      tables.discard();
      if (error instanceof ColourScaleRaised) return { raised: error.full };
      throw error;
    }
  },
};
