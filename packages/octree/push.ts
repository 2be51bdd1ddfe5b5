// The push pass: gives every page its place, coarse to fine, links the drafts, and joins them into the file.
import crc32 from 'crc-32';
import { writeJsonFile, writeWholeFile, type Job } from '../disk/index.js';
import { encodeHeader, FORMAT_VERSION, headerBytesFor, type Header } from '../format/index.js';
import type { Unit } from './draft.js';
import { joinPieces, type FilePiece } from './join-task.js';
import { linkTask, type TierStarts } from './link-task.js';
import type { Drafts } from './merges.js';

export const LINK_PHASE = 'link';
// Each link task reads the whole layout, so their number is bounded.
const MOST_LINK_TASKS = 256;
const FEWEST_UNITS_PER_TASK = 12;

/** The header's entries that are known before the pages are placed. */
export type ModelFacts = Omit<
  Header,
  'version' | 'pages' | 'fileSize' | 'buildId' | 'headerBytes' | 'rootPageBytes' | 'sheets'
>;

export interface Contents {
  drafts: Drafts;
  facts: ModelFacts;
  /** Copied in order to the end of the file. `facts.texture` has their checksum, so the build's id covers them. */
  sheets: readonly FilePiece[];
}

/** Writes the finished file at `path`, and returns its header. */
export async function push(
  job: Job,
  { drafts: { rounds, table }, facts, sheets }: Contents,
  path: string,
): Promise<Header> {
  const units = rounds.flat();
  const headerBytes = headerBytesFor(facts);
  const { starts, end } = layOut(rounds, headerBytes);
  const sheetBytes = sheets.reduce((sum, piece) => sum + piece.length, 0);
  const header: Header = {
    ...facts,
    version: FORMAT_VERSION,
    pages: units.reduce((sum, unit) => sum + unit.pages, 0),
    fileSize: end + sheetBytes,
    buildId: crc32.str(JSON.stringify([facts, units.map((unit) => unit.digest)])) >>> 0,
    headerBytes,
    rootPageBytes: units[0].tiers[0],
    sheets: { offset: end, length: sheetBytes },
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
  const head = { path: job.scratch.path('header'), offset: 0, length: headerBytes };
  writeWholeFile(head.path, encodeHeader(header));
  await joinPieces(job, [head, ...tiersInOrder(pieces, starts), ...sheets], path);
  return header;
}

/** Round by round and tier by tier, so that a page comes before its children and neighbours lie together. */
function layOut(rounds: readonly Unit[][], start: number): { starts: TierStarts; end: number } {
  const starts: TierStarts = {};
  let end = start;
  for (const round of rounds) {
    const tiers = round.reduce((most, unit) => Math.max(most, unit.tiers.length), 0);
    for (let tier = 0; tier < tiers; tier++) {
      for (const unit of round.filter((each) => tier < each.tiers.length)) {
        (starts[unit.name] ??= []).push(end);
        end += unit.tiers[tier];
      }
    }
  }
  return { starts, end };
}

/** Finds the tiers in the link tasks' files, and puts them in the order of the output. */
function tiersInOrder(linked: readonly { units: Unit[]; path: string }[], starts: TierStarts): FilePiece[] {
  const placed: (FilePiece & { start: number })[] = [];
  for (const { units, path } of linked) {
    let offset = 0;
    for (const { name, tiers } of units) {
      for (const [tier, length] of tiers.entries()) {
        placed.push({ path, offset, length, start: starts[name][tier] });
        offset += length;
      }
    }
  }
  return placed.sort((a, b) => a.start - b.start);
}
