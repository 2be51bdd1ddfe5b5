// Copies stretches of scratch files to their places in the output.
import { randomBytes } from 'node:crypto';
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import {
  explainFileError,
  flushFile,
  MEGABYTE,
  permitted,
  renameFile,
  UNFINISHED,
  withFileReader,
  writeAll,
  type Job,
  type TaskKind,
} from '../disk/index.js';

export const WRITE_PHASE = 'write';
/** A multiple of any file system's block, so that no two machines write to one block. */
const SECTION_BYTES = 16 * MEGABYTE;

/** A stretch of a scratch file. */
export interface FilePiece {
  path: string;
  offset: number;
  length: number;
}

/** Pieces that follow each other in `output`, from its byte `start`. */
export interface Section {
  output: string;
  start: number;
  pieces: FilePiece[];
}

/** Unlike other tasks it writes in place, which is safe because every run of it writes the same bytes. */
export const joinTask: TaskKind<Section, null> = {
  name: 'build.join',
  module: import.meta.url,
  run(section, { arena }) {
    writeSection(section, arena.uint8(MEGABYTE));
    // Or else the build would have to, for the whole file.
    flushFile(section.output);
    return null;
  },
};

/** Writes the pieces one after another at `path`. */
export async function joinPieces(job: Job, pieces: readonly FilePiece[], path: string): Promise<void> {
  const sections = cutIntoSections(pieces);
  // No earlier run's task may count for this file, or write to it.
  const name = `joined-${randomBytes(4).toString('hex')}`;
  const shared = job.scratch.path(`${name}${UNFINISHED}`);
  let done = 0;
  job.phases.report(WRITE_PHASE, 0);
  const advance = (): void => job.phases.report(WRITE_PHASE, ++done / sections.length);
  try {
    writeFileSync(path, '');
    if (job.isOnCluster && sections.length > 1 && canMove(path, shared)) {
      await job.map(sections.length, (index) =>
        job.run(joinTask, `${name}.${index}`, { ...sections[index], output: shared }).then(advance),
      );
      return renameFile(shared, path);
    }
    const buffer = new Uint8Array(MEGABYTE);
    for (const section of sections) {
      await setImmediate(undefined, { signal: job.signal });
      writeSection({ ...section, output: path }, buffer);
      advance();
    }
  } catch (error) {
    throw explainFileError(error, path);
  }
}

/** Workers need not see the output's folder, but they can fill a file in scratch if that can be renamed into it. */
function canMove(from: string, to: string): boolean {
  try {
    renameFile(from, to);
    return true;
  } catch {
    return false;
  }
}

function cutIntoSections(pieces: readonly FilePiece[]): Omit<Section, 'output'>[] {
  const sections: Omit<Section, 'output'>[] = [];
  let end = 0;
  for (const { path, offset, length } of pieces) {
    for (let done = 0; done < length;) {
      if (end % SECTION_BYTES === 0) sections.push({ start: end, pieces: [] });
      const taken = Math.min(length - done, SECTION_BYTES - (end % SECTION_BYTES));
      sections[sections.length - 1].pieces.push({ path, offset: offset + done, length: taken });
      done += taken;
      end += taken;
    }
  }
  return sections;
}

function writeSection({ output, start, pieces }: Section, buffer: Uint8Array): void {
  const file = openSync(permitted(output), 'r+');
  try {
    let to = start;
    for (const { path, offset, length } of pieces) {
      withFileReader(path, (reader) => {
        for (let at = 0; at < length; at += buffer.length)
          writeAll(file, reader.read(buffer.subarray(0, length - at), offset + at), to + at);
      });
      to += length;
    }
  } finally {
    closeSync(file);
  }
}
