// What a format's reader may do while it opens one file: find the files that it names, run tasks, and warn.
import { basename, dirname, relative, resolve } from 'node:path';
import type { FileNotes } from './file-notes.js';
import { guessImage } from './guess-files.js';
import type { Inputs } from './inputs.js';
import { parseTask, tallyTask, type Inspected, type Parsed } from './open-tasks.js';
import type { Opening } from './readers/format.js';
import type { Reading } from './reading.js';
import type { FullValues } from './tables/table-writer.js';
import { findFile, findImages } from './textures/find-file.js';

export interface OpeningContext extends Pick<Opening, 'textures' | 'columns'> {
  reading: Reading;
  inputs: Inputs;
  notes: FileNotes;
  /** Tells this file's tasks from the others'. */
  id: string;
  /** The files that the job has been made to depend on. */
  named: Set<string>;
}

/** Parses again with a higher scale whenever a colour turns out to be beyond the one assumed. */
async function parseAll(
  { file, format }: Inspected,
  plans: unknown[],
  full: FullValues,
  run: { reading: Reading; id: string },
): Promise<Parsed[]> {
  const { reading } = run;
  for (let scale = full; ;) {
    const id = `${run.id}.${scale.vertex}.${scale.face}`;
    const inputs = plans.map((plan, index) => ({
      file,
      format,
      plan,
      full: scale,
      prefix: reading.path(`${id}.${index}`),
    }));
    const results = await reading.runAll(parseTask, id, inputs);
    const parsed = results.filter((result) => 'blocks' in result);
    const raised = results.find((result) => 'raised' in result)?.raised;
    if (!raised) return parsed;
    for (const { vertices, uvs, blocks } of parsed)
      reading.job.scratch.remove(...[...vertices, ...uvs, ...blocks].map(({ path }) => path));
    scale = raised;
  }
}

export function openingFor(
  inspected: Inspected,
  { reading, inputs, notes, id, named, textures, columns }: OpeningContext,
): Opening {
  const { file, format } = inspected;
  const { job } = reading;
  const warned = new Set<string>();
  let runs = 0;
  const warn = (message: string): void => {
    if (!warned.has(message)) job.warn(`${file.name}: ${inputs.shown(message)}`);
    warned.add(message);
  };
  // Recorded before any task that depends on the answer is. A missing file may turn up in its owner's folder.
  const dependOn = (owner: string, name: string, found: string[]): void => {
    const expected = resolve(dirname(owner), basename(name.replaceAll('\\', '/').replaceAll('\0', '')).slice(0, 80));
    const paths = (found.length > 0 ? found : [expected]).filter(
      (path) => !named.has(path) && !inputs.isUnpacked(path),
    );
    for (const path of paths) named.add(path);
    if (paths.length > 0) job.dependOn(paths);
  };
  const guessImages: Opening['guessImages'] = (clues = { sole: true }) => {
    const path = guessImage(file.original, clues);
    if (!path) return [];
    const fault = clues.named === undefined ? 'it names no texture' : `the texture ${clues.named} is missing`;
    warn(`${fault}, so ${relative(dirname(file.original), path)} was taken`);
    dependOn(file.original, path, [path]);
    return [{ path, name: inputs.shown(path) }];
  };
  return {
    file,
    textures,
    columns,
    notes,
    warn,
    guessImages,
    find(owner, name) {
      const path = findFile(owner, name);
      dependOn(owner, name, path ? [path] : []);
      return path;
    },
    findImages(owner, name, sole = false) {
      const images = findImages(owner, name).map((image) => ({ ...image, name: inputs.shown(image.path) }));
      dependOn(
        owner,
        name,
        images.map(({ path }) => path),
      );
      const taken = images.length > 0 ? images : guessImages({ named: name, sole });
      if (taken.length === 0)
        warn(`the texture ${name} is missing, so its faces get a plain colour: put it in ${dirname(owner)}`);
      return taken;
    },
    tally: (spans) =>
      reading.runAll(
        tallyTask,
        `${id}.${runs++}`,
        spans.map((span) => ({ file, format, span })),
      ),
    async parse(plans, full = { vertex: 1, face: 1 }) {
      const parsed = await parseAll(inspected, plans, full, { reading, id: `${id}.${runs++}` });
      notes.widen(parsed.flatMap(({ widened = [] }) => widened));
      return parsed;
    },
    discard: (paths) => job.scratch.remove(...paths.filter((path) => path !== file.path)),
  };
}
