// Between two passes of smoothing only the positions change. So a pass saves just those, in the order of the vertices'
// numbers, and the next reads the input again with them in place of its own.
import { ExternalSorter, MEGABYTE, RecordReader, RecordWriter, type Arena, type Records } from '../disk/index.js';
import { copyPoint, doublesOf } from '../mesh/index.js';
import type { ClosingSink } from './sinks.js';
import type { StreamSource } from './stream-block.js';

const POSITION_WORDS = 6;
/** A vertex's number, a spare word, and three doubles. */
const SORTED_WORDS = 8;
const SORT_BYTES = 16 * MEGABYTE;

export class PositionSink implements ClosingSink<Records> {
  private readonly sorter: ExternalSorter;
  private readonly doubles: Float64Array;

  constructor(
    private readonly path: string,
    vertices: number,
    private readonly arena: Arena,
  ) {
    const shape = { words: SORTED_WORDS, keyWords: 1, keyLimit: vertices };
    this.sorter = new ExternalSorter({ ...shape, prefix: `${path}.sort`, bytes: SORT_BYTES }, arena);
    this.doubles = doublesOf(this.sorter.records);
  }

  addVertex(id: number, positions: Float64Array, at: number): void {
    copyPoint(positions, at, this.doubles, this.sorter.reserve(id) / 2 + 1);
  }

  addTriangle(): void {}

  finalize(): void {}

  discard(): void {}

  close(): Records {
    const writer = new RecordWriter(this.path, POSITION_WORDS, this.arena);
    this.sorter.drain((records, count) => {
      for (let at = 0; at < SORTED_WORDS * count; at += SORTED_WORDS) writer.copy(records, at + 2);
    });
    return writer.finish();
  }
}

/** Gives each vertex its saved position, in the block that first uses it. A buffer reads it from no other. */
export function withPositions(source: StreamSource, positions: Records, arena: Arena): StreamSource {
  const reader = new RecordReader(positions, arena);
  const doubles = doublesOf(reader.records);
  return {
    name: source.name,
    read() {
      const block = source.read();
      for (let vertex = 0; block && vertex < block.vertices; vertex++) {
        if (block.indices[vertex] >= block.firstIndex)
          copyPoint(doubles, reader.next() / 2, block.positions, 3 * vertex);
      }
      return block;
    },
  };
}
