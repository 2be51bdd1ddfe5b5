// Turns each input file into a piece: read in place where it can be, and parsed into scratch where not.
import { MEGABYTE } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Box, Vector } from '../geometry/index.js';
import type { FieldChoice } from './field-choice.js';
import { FileNotes } from './file-notes.js';
import { Inputs } from './inputs.js';
import { inspectTask, type Inspected } from './open-tasks.js';
import { openingFor } from './opening.js';
import { describeDegrees, looksLikeDegrees } from './placement.js';
import type { PointOptions } from './point-text/columns.js';
import { formatNamed } from './readers/formats.js';
import type { Reading } from './reading.js';
import { describePlacing, findPlacings, type PlacingOptions } from './side-files.js';
import { filesOf, isIndexed, type Piece } from './source.js';
import { MOST_VERTICES } from './tables/layout.js';

const GARBAGE_ALLOWED = 4 * MEGABYTE;

interface Wanted {
  textures: boolean;
  fields?: FieldChoice;
  offset?: Vector;
  /** Given if files of points alone will do. */
  points?: PointOptions;
}

export interface OpenedFiles {
  /** One piece for each file, and what its reader noted. */
  pieces: Piece[];
  notes: FileNotes[];
  inputs: Inputs;
}

const memoryFor = ({ format, header }: Inspected): number => formatNamed(format).memoryFor?.(header) ?? 0;

export async function openFiles(names: readonly string[], reading: Reading, wanted: Wanted): Promise<OpenedFiles> {
  const inputs = new Inputs(reading, wanted.points !== undefined);
  await inputs.add(names);
  try {
    return await openListed(inputs, reading, wanted);
  } catch (error) {
    if (error instanceof OctolodError) error.message = inputs.shown(error.message);
    throw error;
  }
}

async function openListed(
  inputs: Inputs,
  reading: Reading,
  { textures, points, fields, offset }: Wanted,
): Promise<OpenedFiles> {
  const { job } = reading;
  job.warm(inspectTask);
  const requests = inputs.files.map((file, index) => ({
    ...file,
    unpacked: reading.path(`unpacked.${index}`),
    points: points && true,
  }));
  const inspected = await reading.runAll(inspectTask, 'all', requests);
  const { threads, arenaBytes } = job.budget;
  const needsAllMemory = inspected.some((one) => one.postponed || memoryFor(one) > arenaBytes);
  if (needsAllMemory) await job.useThreads(1);
  const named = new Set<string>();
  const notes = inspected.map(({ file }) => new FileNotes(file.name, fields));
  for (const name of inputs.passedOver) notes[0].skip(`the file ${name}`);
  const pieces = await job.map(requests.length, async (index): Promise<Piece> => {
    if (inspected[index].postponed)
      inspected[index] = await reading.run(inspectTask, `alone.${index}`, { ...requests[index], alone: true });
    const { file, format, header } = inspected[index];
    const source = await formatNamed(format).open(
      header,
      openingFor(inspected[index], {
        reading,
        id: String(index),
        inputs,
        textures,
        columns: points?.columns,
        named,
        notes: notes[index],
      }),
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
  return { pieces, notes, inputs };
}

/** Warns of coordinates in degrees, and points out any side file that holds the model's origin. */
export function warnOfPlacement(
  { inputs }: OpenedFiles,
  box: Box,
  given: PlacingOptions,
  warn: (message: string) => void,
): void {
  if (looksLikeDegrees(box)) warn(describeDegrees(inputs.files[0].name));
  const placings = findPlacings(inputs.files.map(({ original }) => original));
  for (const warning of placings.flatMap((placing) => describePlacing(placing, box, given) ?? []))
    warn(inputs.shown(warning));
  if (new Set(placings.map(({ origin }) => origin.join())).size > 1)
    warn('the inputs have different origins, so they will not line up: convert each with its own --offset first');
}
