import { RecordReader, RowLookup, type Arena } from '../../disk/index.js';
import { cornersOf, type Spool } from './spool.js';

/** Gets a face's record at `face[at]`, and its corners' records one after another from `corners[from]`. */
export type FaceVisitor = (face: Uint32Array, at: number, corners: Int32Array, from: number) => void;

/**
 * Visits a spool's faces in order, each with its vertices. Takes up to half of what the arena has free, and gives it
 * back.
 */
export function resolveFaces({ vertices, faces }: Spool, prefix: string, arena: Arena, visit: FaceVisitor): void {
  const mark = arena.mark();
  const [vertexReader, asking, answered] = [vertices, faces, faces].map((source) => new RecordReader(source, arena));
  const keys = arena.uint32(3 * asking.capacity);
  const lookup = new RowLookup(
    { rows: vertices.count, words: vertices.words, prefix, bytes: arena.available / 2 },
    arena,
    (rows, count) => {
      const signed = new Int32Array(rows.buffer, rows.byteOffset, rows.length);
      for (let corner = 0; corner < count; corner += 3)
        visit(answered.records, answered.next(), signed, corner * vertices.words);
    },
  );
  for (let count; (count = vertexReader.nextBatch()) > 0;)
    lookup.add(vertexReader.records.subarray(0, count * vertices.words));
  for (let count; (count = asking.nextBatch()) > 0;) lookup.ask(cornersOf(asking.records, faces.words, count, keys));
  lookup.finish();
  arena.release(mark);
}
