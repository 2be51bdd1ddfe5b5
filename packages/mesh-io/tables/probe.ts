// Decides, from the input alone, which pieces look their vertices up through a cache and which need a join.
import { BlockCache, type Arena, type TaskKind } from '../../disk/index.js';
import type { Reading } from '../reading.js';
import { isIndexed, type IndexedPiece, type Piece } from '../source.js';
import { BATCH_CAPACITY, FaceReader } from './face-reader.js';
import { tableOf } from './join.js';
import type { TableName, FaceBlock } from './layout.js';
import { withOpenFiles } from './open-files.js';
import { blockOf, fitsCache, slotsFor } from './vertex-cache.js';

/** This many triangles from the start of each block are run through a simulated cache. */
const TRIANGLES_TRIED = 2 ** 12;
/** One cache miss takes about as long as joining this many triangles. */
const TRIANGLES_PER_MISS = 16;
const PIECES_PER_TASK = 16;

function tablesBeyondCache(piece: IndexedPiece): TableName[] {
  const tableNames: TableName[] = piece.uvs ? ['vertices', 'uvs'] : ['vertices'];
  return tableNames.filter((tableName) => !fitsCache(tableOf(piece, tableName)));
}

function isScattered(piece: IndexedPiece, tableName: TableName, arena: Arena): boolean {
  const mark = arena.mark();
  const numbers = arena.uint32(3 * BATCH_CAPACITY);
  let tried = 0,
    misses = 0;
  const cache = new BlockCache(slotsFor(tableOf(piece, tableName)), arena, () => misses++);
  withOpenFiles((files) => {
    const faces = new FaceReader(piece, arena, files);
    for (const block of piece.blocks) {
      const start: FaceBlock = { ...block, triangles: Math.min(block.triangles, TRIANGLES_TRIED) };
      faces.read(start, () => {
        const count = faces.decodeNumbers(tableName, numbers);
        for (let at = 0; at < count; at++) cache.slotOf(blockOf(numbers[at]));
      });
      tried += start.triangles;
    }
  });
  arena.release(mark);
  return misses * TRIANGLES_PER_MISS > Math.max(tried, TRIANGLES_TRIED);
}

export const probeTask: TaskKind<{ pieces: IndexedPiece[] }, TableName[][]> = {
  name: 'mesh.probe',
  module: import.meta.url,
  run: ({ pieces }, { arena }) =>
    pieces.map((piece) => tablesBeyondCache(piece).filter((tableName) => isScattered(piece, tableName, arena))),
};

/** Sets `scattered` on the pieces that need a join. */
export async function markScattered(pieces: readonly Piece[], reading: Reading, id: string): Promise<void> {
  const doubtful = pieces.filter(isIndexed).filter((piece) => tablesBeyondCache(piece).length > 0);
  const inputs = Array.from({ length: Math.ceil(doubtful.length / PIECES_PER_TASK) }, (_, task) => ({
    pieces: doubtful.slice(task * PIECES_PER_TASK, (task + 1) * PIECES_PER_TASK),
  }));
  (await reading.runAll(probeTask, id, inputs)).flat().forEach((tableNames, index) => {
    if (tableNames.length > 0) doubtful[index].scattered = tableNames;
  });
}
