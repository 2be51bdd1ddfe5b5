// Looks up vertices in random order with sequential reads and writes only, as a database joins two large tables. The
// vertex table is cut into buckets: ranges of vertex numbers, each small enough for memory.
//
//   1. `requestTask`, per piece:   writes the vertex numbers of its corners, stably sorted by bucket
//   2. `answerTask`, per bucket:   loads the bucket, and writes the vertex for every request, in the order asked
//   3. `JoinedVertices`:           reads the faces again, and for each corner takes the next answer of its bucket
import { FileWriter, withFileReader, writeWholeFile, type Arena, type TaskKind } from '../../disk/index.js';
import type { Reading } from '../reading.js';
import { countTriangles, type IndexedPiece } from '../source.js';
import { FaceReader } from './face-reader.js';
import { bucketsOf } from './joined-vertices.js';
import type { TableName, VertexTable } from './layout.js';
import { withOpenFiles } from './open-files.js';
import { rowShapeOf, VertexRows } from './vertex-rows.js';

const REQUESTS_AT_ONCE = 2 ** 14;

export const tableOf = (piece: IndexedPiece, tableName: TableName): VertexTable => piece[tableName] ?? piece.vertices;

/** The scratch that a join takes for each triangle: three requests and three answers. */
export const joinBytesPerTriangle = (table: VertexTable): number => 3 * 4 * (1 + rowShapeOf(table).words);

function readNumbers(piece: IndexedPiece, tableName: TableName, arena: Arena): Uint32Array {
  const numbers = arena.uint32(3 * countTriangles(piece.blocks));
  let count = 0;
  withOpenFiles((files) => {
    const faces = new FaceReader(piece, arena, files);
    for (const block of piece.blocks)
      faces.read(block, () => (count += faces.decodeNumbers(tableName, numbers.subarray(count))));
  });
  return numbers.subarray(0, count);
}

function countByBucket(numbers: Uint32Array, shift: number, starts: Uint32Array): void {
  for (let i = 0; i < numbers.length; i++) starts[(numbers[i] >>> shift) + 1]++;
  for (let bucket = 1; bucket < starts.length; bucket++) starts[bucket] += starts[bucket - 1];
}

function groupByBucket(numbers: Uint32Array, shift: number, next: Uint32Array, rows: Uint32Array): void {
  for (let i = 0, mask = (1 << shift) - 1; i < numbers.length; i++)
    rows[next[numbers[i] >>> shift]++] = numbers[i] & mask;
}

/** Writes where each bucket's requests start, and then the requests: rows within the bucket. */
export const requestTask: TaskKind<{ piece: IndexedPiece; tableName: TableName; output: string }, null> = {
  name: 'mesh.request',
  module: import.meta.url,
  run({ piece, tableName, output }, { arena }) {
    const { shift, count } = bucketsOf(tableOf(piece, tableName));
    const numbers = readNumbers(piece, tableName, arena);
    const starts = new Uint32Array(count + 1);
    const rows = arena.uint32(numbers.length);
    countByBucket(numbers, shift, starts);
    groupByBucket(numbers, shift, starts.slice(), rows);
    writeWholeFile(output, starts, rows);
    return null;
  },
};

/**
 * Copies the picked rows, three words in each pass. The rows are far apart, so most reads miss the CPU's cache, and the
 * CPU overlaps those misses only if the loop has no inner loop.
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
  { table: VertexTable; bucket: number; requests: string; pieces: number; output: string },
  null
> = {
  name: 'mesh.answer',
  module: import.meta.url,
  run({ table, bucket, requests, pieces, output }, { arena }) {
    const { shift, count: buckets } = bucketsOf(table);
    const size = Math.min(2 ** shift, table.count - bucket * 2 ** shift);
    const {
      words: rows,
      shape: { words },
    } = withOpenFiles((files) => {
      const loaded = new VertexRows(table, size, arena, files);
      loaded.load(bucket * 2 ** shift, size, 0);
      return loaded;
    });
    const asked = arena.uint32(REQUESTS_AT_ONCE);
    const answers = arena.uint32(REQUESTS_AT_ONCE * words);
    const offsets = new Float64Array(pieces + 1).fill(Float64Array.BYTES_PER_ELEMENT * (pieces + 1));
    const file = new FileWriter(output);
    file.write(offsets);
    for (let piece = 0; piece < pieces; piece++) {
      withFileReader(`${requests}.${piece}`, (reader) => {
        const [from, to] = reader.read(new Uint32Array(2), 4 * bucket);
        for (let first = from; first < to; first += REQUESTS_AT_ONCE) {
          const picked = reader.read(
            asked.subarray(0, Math.min(REQUESTS_AT_ONCE, to - first)),
            4 * (buckets + 1 + first),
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
export async function join(
  pieces: IndexedPiece[],
  tableName: TableName,
  reading: Reading,
  id: string,
): Promise<string[]> {
  const { job } = reading;
  const table = tableOf(pieces[0], tableName);
  const [requests, prefix] = [reading.path(`requests.${id}`), reading.path(`answers.${id}`)];
  const outputs = Array.from({ length: bucketsOf(table).count }, (_, bucket) => `${prefix}.${bucket}`);
  await job.map(pieces.length, (index) =>
    reading.run(requestTask, `${id}.${index}`, { piece: pieces[index], tableName, output: `${requests}.${index}` }),
  );
  await job.map(outputs.length, (bucket) =>
    reading.run(answerTask, `${id}.${bucket}`, {
      table,
      bucket,
      requests,
      pieces: pieces.length,
      output: outputs[bucket],
    }),
  );
  pieces.forEach((piece, index) => {
    job.scratch.remove(`${requests}.${index}`);
    piece.answers = { ...piece.answers, [tableName]: { prefix, piece: index } };
  });
  return outputs;
}
