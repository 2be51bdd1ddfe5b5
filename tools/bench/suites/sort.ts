import { createReadStream, createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import externalSorting from 'external-sorting';
import { Arena, ExternalSorter, MEGABYTE } from '../../../packages/disk/index.js';
import type { Bench, Suite } from '../bench.js';

/** A 64-bit key and 32 bits of payload. */
const WORDS = 3;
const OUR_RECORDS = 20_000_000;
const OUR_BYTES = 32 * MEGABYTE;
/** The peer is too slow for as many. */
const PEER_RECORDS = 100_000;
/** Records per chunk. The peer slows down with larger ones. */
const PEER_CHUNK = 2000;

interface SortRun {
  /** Records per second. */
  rate: number;
  sorted: boolean;
}

function scrambled(value: number): number {
  const mixed = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
  return Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97) >>> 0;
}

function sortOurs(bench: Bench): SortRun {
  const start = performance.now();
  const sorter = new ExternalSorter(
    { words: WORDS, keyWords: 2, prefix: bench.path('run'), bytes: OUR_BYTES },
    new Arena(OUR_BYTES + MEGABYTE),
  );
  for (let index = 0; index < OUR_RECORDS; index++) {
    const at = sorter.reserve(scrambled(2 * index));
    sorter.records[at + 1] = scrambled(2 * index + 1);
    sorter.records[at + 2] = index;
  }
  let [inOrder, previous] = [0, 0];
  sorter.drain((records, count) => {
    for (let at = 0; at < WORDS * count; at += WORDS) {
      if (records[at] >= previous) inOrder++;
      previous = records[at];
    }
  });
  return { rate: OUR_RECORDS / ((performance.now() - start) / 1000), sorted: inOrder === OUR_RECORDS };
}

async function sortPeer(bench: Bench): Promise<SortRun> {
  const [input, output] = [bench.path('in.txt'), bench.path('out.txt')];
  const lines = Array.from(
    { length: PEER_RECORDS },
    (_, index) =>
      `${[scrambled(2 * index), scrambled(2 * index + 1), index].map((word) => word.toString(16).padStart(8, '0')).join(' ')}\n`,
  );
  writeFileSync(input, lines.join(''));
  const start = performance.now();
  await externalSorting
    .default({
      input: createReadStream(input),
      output: createWriteStream(output),
      tempDir: bench.path(''),
      maxHeap: PEER_CHUNK,
    })
    .asc();
  return {
    rate: PEER_RECORDS / ((performance.now() - start) / 1000),
    sorted: readFileSync(output, 'utf8').trim() === lines.sort().join('').trim(),
  };
}

export default {
  title: 'The external sort',
  async run(bench, table) {
    const [ours, peer] = [sortOurs(bench), await sortPeer(bench)];
    table.figure(
      `Ours: ${OUR_RECORDS / 1e6}M records of ${4 * WORDS} bytes through ${OUR_BYTES / MEGABYTE} MB, on one thread`,
      ours.rate,
      'records/s',
    );
    table.figure(
      `\`external-sorting\`: the first ${PEER_RECORDS / 1000} thousand of them, as text`,
      peer.rate,
      'records/s',
    );
    table.figure('Speed against `external-sorting`', ours.rate / peer.rate, '×');
    table.check('Both outputs are complete and in order', ours.sorted && peer.sorted);
  },
} satisfies Suite;
