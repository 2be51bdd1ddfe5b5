// The push pass: gives every page its place, coarse to fine, links the drafts, and joins them into the file.
import { closeSync, openSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import crc32 from 'crc-32';
import { explainFileError, FileReader, MEGABYTE, writeAll, writeJsonFile, type Job } from '../disk/index.js';
import { encodeHeader, HEADER_BYTES, type Header } from '../format/index.js';
import type { Unit } from './draft.js';
import { linkTask, type TierStarts } from './link-task.js';
import type { Drafts } from './merges.js';

export const LINK_PHASE = 'link';
export const WRITE_PHASE = 'write';
// Each link task reads the whole layout, so their number is bounded.
const MOST_LINK_TASKS = 256;
const FEWEST_UNITS_PER_TASK = 12;

export type Description = Omit<Header, 'pages' | 'fileSize' | 'buildId' | 'rootPageBytes'>;

/** Writes the finished file at `path`, and returns its header. */
export async function push(
  job: Job,
  { rounds, table }: Drafts,
  description: Description,
  path: string,
): Promise<Header> {
  const units = rounds.flat();
  const { starts, fileSize } = layOut(rounds);
  const header: Header = {
    ...description,
    pages: units.reduce((sum, unit) => sum + unit.pages, 0),
    fileSize,
    buildId: crc32.str(JSON.stringify([description, units.map((unit) => unit.digest)])) >>> 0,
    rootPageBytes: units[0].tiers[0],
  };
  const layout = job.scratch.path('layout.json');
  writeJsonFile(layout, starts);

  const paged = units.filter((unit) => unit.pages > 0);
  const size = Math.max(FEWEST_UNITS_PER_TASK, Math.ceil(paged.length / MOST_LINK_TASKS));
  const pieces = Array.from({ length: Math.ceil(paged.length / size) }, (_, index) => ({
    units: paged.slice(index * size, (index + 1) * size),
    path: job.scratch.path(`linked.${index}`),
  }));
  await job.runPhase(LINK_PHASE, linkTask, pieces.length, (index) => ({
    units: pieces[index].units.map((unit) => unit.name),
    folder: job.scratch.folder,
    table,
    layout,
    buildId: header.buildId,
    output: pieces[index].path,
  }));
  await join(job, { header, pieces, starts, path });
  return header;
}

/** Round by round and tier by tier, so that a page comes before its children and neighbours lie together. */
function layOut(rounds: readonly Unit[][]): { starts: TierStarts; fileSize: number } {
  const starts: TierStarts = {};
  let fileSize = HEADER_BYTES;
  for (const round of rounds) {
    const tiers = round.reduce((most, unit) => Math.max(most, unit.tiers.length), 0);
    for (let tier = 0; tier < tiers; tier++) {
      for (const unit of round.filter((each) => tier < each.tiers.length)) {
        (starts[unit.name] ??= []).push(fileSize);
        fileSize += unit.tiers[tier];
      }
    }
  }
  return { starts, fileSize };
}

interface Joining {
  header: Header;
  pieces: { units: Unit[]; path: string }[];
  starts: TierStarts;
  path: string;
}

/** Not a task: other machines need not see the output's folder. */
async function join(job: Job, { header, pieces, starts, path }: Joining): Promise<void> {
  const buffer = new Uint8Array(MEGABYTE);
  const file = openSync(path, 'w');
  try {
    writeAll(file, encodeHeader(header), 0);
    for (const [index, piece] of pieces.entries()) {
      job.phases.report(WRITE_PHASE, index / pieces.length);
      await setImmediate(undefined, { signal: job.signal });
      const reader = new FileReader(piece.path);
      try {
        for (const { name, tiers } of piece.units) {
          tiers.forEach((bytes, tier) => {
            for (let at = 0; at < bytes; at += buffer.length)
              writeAll(file, reader.read(buffer.subarray(0, bytes - at)), starts[name][tier] + at);
          });
        }
      } finally {
        reader.close();
      }
    }
    job.phases.report(WRITE_PHASE, 1);
  } catch (error) {
    throw explainFileError(error, path);
  } finally {
    closeSync(file);
  }
}
