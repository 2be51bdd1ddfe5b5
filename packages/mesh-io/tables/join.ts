// Vertices in random order, with sequential reads and writes only. Each piece sorts the vertex numbers
// that it needs by partition; each partition is loaded and answers in the order asked; `JoinedVertices` reads on.
import { FileWriter, withFileReader, writeWholeFile, type Arena, type TaskKind } from '../../disk/index.js';
import type { Reading } from '../reading.js';
import { countTriangles, type IndexedPiece } from '../source.js';
import { FaceReader } from './face-reader.js';
import { partitionsOf } from './joined-vertices.js';
import type { Column, VertexTable } from './layout.js';
import { withOpenFiles } from './open-files.js';
import { rowShapeOf, VertexRows } from './vertex-rows.js';

const REQUESTS_AT_ONCE = 2 ** 14;

export const tableOf = (piece: IndexedPiece, column: Column): VertexTable => piece[column] ?? piece.vertices;

/** The scratch that a join takes for each triangle: three requests and three answers. */
export const joinBytesPerTriangle = (table: VertexTable): number => 3 * 4 * (1 + rowShapeOf(table).words);

function readNumbers(piece: IndexedPiece, column: Column, arena: Arena): Uint32Array {
  const numbers = arena.uint32(3 * countTriangles(piece.blocks));
  let count = 0;
  withOpenFiles((files) => {
    const faces = new FaceReader(piece, arena, files);
    for (const block of piece.blocks)
      faces.read(block, () => (count += faces.decodeNumbers(column, numbers.subarray(count))));
  });
  return numbers.subarray(0, count);
}

function countByPartition(numbers: Uint32Array, shift: number, starts: Uint32Array): void {
  for (let i = 0; i < numbers.length; i++) starts[(numbers[i] >>> shift) + 1]++;
  for (let partition = 1; partition < starts.length; partition++) starts[partition] += starts[partition - 1];
}

function groupByPartition(numbers: Uint32Array, shift: number, next: Uint32Array, rows: Uint32Array): void {
  for (let i = 0, mask = (1 << shift) - 1; i < numbers.length; i++)
    rows[next[numbers[i] >>> shift]++] = numbers[i] & mask;
}

/** Writes where each partition's requests start, and then the requests: rows within the partition. */
export const requestTask: TaskKind<{ piece: IndexedPiece; column: Column; output: string }, null> = {
  name: 'mesh.request',
  module: import.meta.url,
  run({ piece, column, output }, { arena }) {
    const { shift, count } = partitionsOf(tableOf(piece, column));
    const numbers = readNumbers(piece, column, arena);
    const starts = new Uint32Array(count + 1);
    const rows = arena.uint32(numbers.length);
    countByPartition(numbers, shift, starts);
    groupByPartition(numbers, shift, starts.slice(), rows);
    writeWholeFile(output, starts, rows);
    return null;
  },
};

/**
 * The rows are far apart, so this goes three words at a time: a loop with no other inside it keeps many cache misses in
 * flight.
 */
function gatherRows(rows: Uint32Array, picked: Uint32Array, words: number, target: Uint32Array): void {
  for (let word = 0; word < words; word += 3) {
    const first = Math.min(word, words - 3);
    for (let i = 0, out = first; i < picked.length; i++, out += words) {
      const at = Math.imul(picked[i], words) + first;
      const a = rows[at],
        b = rows[at + 1],
        c = rows[at + 2];
      target[out] = a;
      target[out + 1] = b;
      target[out + 2] = c;
    }
  }
}

export const answerTask: TaskKind<
  { table: VertexTable; partition: number; requests: string; pieces: number; output: string },
  null
> = {
  name: 'mesh.answer',
  module: import.meta.url,
  run({ table, partition, requests, pieces, output }, { arena }) {
    const { shift, count: partitions } = partitionsOf(table);
    const size = Math.min(2 ** shift, table.count - partition * 2 ** shift);
    const {
      words: rows,
      shape: { words },
    } = withOpenFiles((files) => {
      const loaded = new VertexRows(table, size, arena, files);
      loaded.load(partition * 2 ** shift, size, 0);
      return loaded;
    });
    const asked = arena.uint32(REQUESTS_AT_ONCE);
    const answers = arena.uint32(REQUESTS_AT_ONCE * words);
    const offsets = new Float64Array(pieces + 1).fill(Float64Array.BYTES_PER_ELEMENT * (pieces + 1));
    const file = new FileWriter(output);
    file.write(offsets);
    for (let piece = 0; piece < pieces; piece++) {
      withFileReader(`${requests}.${piece}`, (reader) => {
        const [from, to] = reader.read(new Uint32Array(2), 4 * partition);
        for (let first = from; first < to; first += REQUESTS_AT_ONCE) {
          const picked = reader.read(
            asked.subarray(0, Math.min(REQUESTS_AT_ONCE, to - first)),
            4 * (partitions + 1 + first),
          );
          gatherRows(rows, picked, words, answers);
          file.write(answers.subarray(0, picked.length * words));
        }
      });
      offsets[piece + 1] = file.position;
    }
    file.writeAt(offsets, 0);
    file.finish();
    return null;
  },
};

/**
 * Joins pieces of one file with one of its tables, gives each its `answers`, and returns the files to delete after use.
 */
export async function join(pieces: IndexedPiece[], column: Column, reading: Reading, id: string): Promise<string[]> {
  const { job } = reading;
  const table = tableOf(pieces[0], column);
  const [requests, prefix] = [reading.path(`requests.${id}`), reading.path(`answers.${id}`)];
  const outputs = Array.from({ length: partitionsOf(table).count }, (_, partition) => `${prefix}.${partition}`);
  await job.map(pieces.length, (index) =>
    reading.run(requestTask, `${id}.${index}`, { piece: pieces[index], column, output: `${requests}.${index}` }),
  );
  await job.map(outputs.length, (partition) =>
    reading.run(answerTask, `${id}.${partition}`, {
      table,
      partition,
      requests,
      pieces: pieces.length,
      output: outputs[partition],
    }),
  );
  pieces.forEach((piece, index) => {
    job.scratch.remove(`${requests}.${index}`);
    piece.answers = { ...piece.answers, [column]: { prefix, piece: index } };
  });
  return outputs;
}
