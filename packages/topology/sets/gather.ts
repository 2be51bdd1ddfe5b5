// Brings together what the tiles know about each set, and hands the answers back as a table.
import {
  FileReader,
  RadixSorter,
  removePath,
  withFileReader,
  type Arena,
  type Job,
  type TaskKind,
} from '../../disk/index.js';
import { labelsOf, readLabels, type NodeSets, type TileLabels } from './join-seams.js';
import { KeyedWriter, shareOut, type KeyedRuns, type KeyedShape, type Share } from './keyed-runs.js';

const BUFFER_WORDS = 2 ** 15;
const BLOCK_ROWS = 128;

export interface GatherPlan {
  phase: string;
  /**
   * Each tile's records are in the file `${prefix}.${tile}`, which is used up. Their first word is one of its nodes.
   */
  prefix: string;
  words: number;
}

/** Replaces the node in every record by its label, and shares the records out by label. */
export async function gatherBySet(job: Job, sets: NodeSets, { phase, prefix, words }: GatherPlan): Promise<Share[]> {
  const { tiles, grain } = sets.plan;
  const shape = { words, keyLimit: sets.firstNodes[tiles.length] };
  const busy = tiles.flatMap(({ nodes }, tile) => (nodes > 0 ? [tile] : []));
  const written = await job.runPhase(phase, LABEL_RECORDS, busy.length, (at) => ({
    path: `${prefix}.${busy[at]}`,
    labels: labelsOf(sets, busy[at]),
    shape,
  }));
  for (const tile of busy) removePath(`${prefix}.${tile}`);
  return shareOut(written, shape, grain);
}

export const LABEL_RECORDS: TaskKind<{ path: string; labels: TileLabels; shape: KeyedShape }, KeyedRuns> = {
  name: 'topology.label-records',
  module: import.meta.url,
  run({ path, labels: tileLabels, shape }, { arena }) {
    const { words } = shape;
    const labels = readLabels(tileLabels, arena);
    const writer = new KeyedWriter(`${path}.labelled`, shape, arena);
    const buffer = arena.uint32(BUFFER_WORDS - (BUFFER_WORDS % words));
    withFileReader(path, (reader) => {
      for (let held = reader.readUpTo(buffer) / 4; held > 0; held = reader.readUpTo(buffer) / 4) {
        for (let from = 0; from < held; from += words) {
          const at = writer.reserve(labels[buffer[from]]);
          for (let word = 1; word < words; word++) writer.records[at + word] = buffer[from + word];
        }
      }
    });
    return writer.finish();
  },
};

/**
 * A row per set, in pieces. The file `${prefix}.${piece}` starts at row `starts[piece]`; rows past its end are zero.
 */
export interface SetTable {
  prefix: string;
  starts: number[];
  words: number;
}

/** Fetches rows in the order of `rows`, reading the table forward only. */
export function readRows({ prefix, starts, words }: SetTable, rows: Uint32Array, arena: Arena): Uint32Array {
  const found = arena.uint32(rows.length * words);
  const mark = arena.mark();
  const block = arena.uint32(BLOCK_ROWS * words);
  const order = new RadixSorter({ words: 1, keyWords: 1 }, rows.length, arena).sort(rows, rows.length);
  for (let piece = 0, next = 0; next < order.length; piece++) {
    const end = starts[piece + 1] ?? Infinity;
    if (rows[order[next]] >= end) continue;
    const reader = new FileReader(`${prefix}.${piece}`);
    for (let first = -Infinity; next < order.length && rows[order[next]] < end; next++) {
      const row = rows[order[next]];
      if (row >= first + BLOCK_ROWS) {
        first = row;
        block.fill(0, reader.readUpTo(block, 4 * words * (row - starts[piece])) / 4);
      }
      for (let word = 0; word < words; word++) found[order[next] * words + word] = block[(row - first) * words + word];
    }
    reader.close();
  }
  arena.release(mark);
  return found;
}
