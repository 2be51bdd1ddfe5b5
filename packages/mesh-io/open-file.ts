// Turns each input file into a source: in place where it can be, and parsed into scratch where not.
import { basename, dirname, resolve } from 'node:path';
import { MEGABYTE, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Vector } from '../geometry/index.js';
import type { FieldChoice } from './field-choice.js';
import { FileNotes } from './file-notes.js';
import { listInputs } from './inputs.js';
import type { PointOptions } from './point-text/columns.js';
import type { Opening } from './readers/format.js';
import { detectFormat, detectPointFormat, formatNamed } from './readers/formats.js';
import type { Reading } from './reading.js';
import { filesOf, isIndexed, type InputFile, type Piece, type Span } from './source.js';
import { MOST_VERTICES } from './tables/layout.js';
import { ColourScaleRaised, TableWriter, type FullValues, type WrittenTables } from './tables/table-writer.js';
import { withScanner } from './text/scanner.js';
import { findFile, findImages } from './textures/find-file.js';
import { readHead, unpack } from './unpack.js';

interface Inspected {
  file: InputFile;
  format: string;
  header: unknown;
  /** It has no header yet, because reading that needs more than a thread's share of the memory. */
  postponed?: boolean;
}

interface Wanted {
  textures: boolean;
  fields?: FieldChoice;
  offset?: Vector;
  /** Given if files of points alone will do. */
  points?: PointOptions;
}

type Parsed = WrittenTables & { extra: unknown };

const GARBAGE_ALLOWED = 4 * MEGABYTE;

const memoryFor = ({ format, header }: Inspected): number => formatNamed(format).memoryFor?.(header) ?? 0;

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

async function parseAll(
  inspected: Inspected,
  plans: unknown[],
  full: FullValues,
  run: { reading: Reading; id: string },
): Promise<Parsed[]> {
  const { file, format } = inspected;
  const { reading } = run;
  const id = `${run.id}.${full.vertex}.${full.face}`;
  const results = await reading.runAll(
    parseTask,
    id,
    plans.map((plan, index) => ({ file, format, plan, full, prefix: reading.path(`${id}.${index}`) })),
  );
  const parsed = results.filter((result) => 'blocks' in result);
  const raised = results.find((result) => 'raised' in result)?.raised;
  if (!raised) return parsed;
  for (const { vertices, uvs, blocks } of parsed)
    reading.job.scratch.remove(...[...vertices, ...uvs, ...blocks].map(({ path }) => path));
  return parseAll(inspected, plans, raised, run);
}

function openingFor(
  inspected: Inspected,
  {
    reading,
    id,
    textures,
    points,
    named,
    notes,
  }: Wanted & { reading: Reading; id: string; named: Set<string>; notes: FileNotes },
): Opening {
  const { file, format } = inspected;
  const warned = new Set<string>();
  const warn = (message: string): void => {
    if (!warned.has(message)) reading.job.warn(`${file.name}: ${message}`);
    warned.add(message);
  };
  // Recorded before any task that depends on the answer is. A missing file may turn up in its owner's folder.
  const dependOn = (owner: string, name: string, found: string[]): void => {
    const paths = (
      found.length > 0
        ? found
        : [resolve(dirname(owner), basename(name.replaceAll('\\', '/').replaceAll('\0', '')).slice(0, 80))]
    ).filter((path) => !named.has(path));
    for (const path of paths) named.add(path);
    if (paths.length > 0) reading.job.dependOn(paths);
  };
  return {
    file,
    textures,
    columns: points?.columns,
    notes,
    warn,
    find(owner, name) {
      const path = findFile(owner, name);
      dependOn(owner, name, path ? [path] : []);
      return path;
    },
    findImages(owner, name) {
      const images = findImages(owner, name);
      dependOn(
        owner,
        name,
        images.map(({ path }) => path),
      );
      if (images.length === 0)
        warn(`the texture ${name} is missing, so its faces get a plain colour: put it in ${dirname(owner)}`);
      return images.map((image) => ({ ...image, name: image.path }));
    },
    tally: (spans) =>
      reading.runAll(
        tallyTask,
        id,
        spans.map((span) => ({ file, format, span })),
      ),
    async parse(plans, full = { vertex: 1, face: 1 }) {
      const parsed = await parseAll(inspected, plans, full, { reading, id });
      notes.widen(parsed.flatMap(({ widened = [] }) => widened));
      return parsed;
    },
  };
}

/** Returns each file as one piece, and what its reader noted. */
export async function openFiles(
  inputs: readonly string[],
  reading: Reading,
  { textures, points, fields, offset }: Wanted,
): Promise<{ pieces: Piece[]; notes: FileNotes[] }> {
  const { job } = reading;
  const { files, folders } = listInputs(inputs);
  job.dependOn([...folders, ...files.map((name) => resolve(name))]);
  job.warm();
  const requests = files.map((name, index) => ({
    name,
    original: resolve(name),
    unpacked: reading.path(`unpacked.${index}`),
    points: points && true,
  }));
  const inspected = await reading.runAll(inspectTask, 'all', requests);
  const { threads, arenaBytes } = job.budget;
  const needsAllMemory = inspected.some((one) => one.postponed || memoryFor(one) > arenaBytes);
  if (needsAllMemory) await job.useThreads(1);
  const named = new Set<string>();
  const notes = inspected.map(({ file }) => new FileNotes(file.name, fields));
  const pieces = await job.map(files.length, async (index): Promise<Piece> => {
    if (inspected[index].postponed)
      inspected[index] = await reading.run(inspectTask, `alone.${index}`, { ...requests[index], alone: true });
    const { file, format, header } = inspected[index];
    const source = await formatNamed(format).open(
      header,
      openingFor(inspected[index], { reading, id: String(index), textures, points, named, notes: notes[index] }),
    );
    if (isIndexed(source) && Math.max(source.vertices.count, source.uvs?.count ?? 0) > MOST_VERTICES) {
      throw new OctolodError(
        'limit',
        `${file.name} has more than ${MOST_VERTICES} vertices: split it into several files`,
      );
    }
    if (file.path !== file.original && !filesOf(source).has(file.path)) job.scratch.remove(file.path);
    return { ...source, format, name: file.name, file: index, offset };
  });
  if (needsAllMemory) await job.useThreads(threads);
  // What a decoder took outside the arena would otherwise stay resident beside the arena of the next task.
  if (inspected.reduce((sum, one) => sum + memoryFor(one), 0) > GARBAGE_ALLOWED) await job.renewThreads();
  return { pieces, notes };
}
