import { RecordReader, RecordWriter, type Arena, type Records } from '../../disk/index.js';
import { coordinateShift, coordinatesOf } from '../tiles/records.js';
import { floatsOf, MeshBuilder, vertexLayout, type IndexedMesh } from './indexed-mesh.js';

/** Counts are kept for blocks of this many words, so that 192 million numbers fit the smallest arena. */
const BLOCK_WORDS = 4;
/** A number takes one bit, and its share of a block's count. */
const NUMBERS_PER_BYTE = 6;

function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555),
    nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** Which numbers from `from` up to `to` occur in some records, and how many of those come before any number. */
class RankSet {
  /** Of the members so far, including those below `from`. */
  count: number;
  private readonly bits: Int32Array;
  private readonly before: Uint32Array;

  /** `earlier` is the number of members below `from`. Only a record's first three words are numbers. */
  constructor(
    members: Records,
    readonly from: number,
    readonly to: number,
    earlier: number,
    arena: Arena,
  ) {
    const bits = (this.bits = arena.int32(Math.ceil((to - from) / 32)).fill(0));
    this.before = arena.uint32(Math.ceil(bits.length / BLOCK_WORDS));
    const reader = new RecordReader(members, arena),
      { records } = reader,
      { words } = members;
    for (let count; (count = reader.nextBatch()) > 0;) {
      for (let at = 0; at < words * count; at++) {
        const number = records[at];
        if (number >= from && number < to && (words < 4 || at % words < 3))
          bits[(number - from) >>> 5] |= 1 << (number - from);
      }
    }
    this.count = earlier;
    for (let word = 0; word < bits.length; word++) {
      if (word % BLOCK_WORDS === 0) this.before[word / BLOCK_WORDS] = this.count;
      this.count += countBits(bits[word]);
    }
  }

  has(number: number): boolean {
    return ((this.bits[(number - this.from) >>> 5] >>> (number - this.from)) & 1) === 1;
  }

  /** The place, from 0, of the greatest member that is not above `number`. */
  rank(number: number): number {
    const { bits } = this,
      word = (number - this.from) >>> 5,
      block = Math.floor(word / BLOCK_WORDS);
    let count = this.before[block] + countBits(bits[word] << (31 - ((number - this.from) & 31)));
    for (let at = block * BLOCK_WORDS; at < word; at++) count += countBits(bits[at]);
    return count - 1;
  }
}

export interface Renumbering {
  faces: Records;
  members: Records;
  /** All numbers are below this. */
  limit: number;
  prefix: string;
  /** Called with each stretch of the members, in order. */
  onMembers?: (set: Pick<RankSet, 'from' | 'to' | 'has'>) => void;
}

/**
 * Replaces each corner with its rank among the members. If a bit for each number does not fit, this takes one
 * stretch of numbers after another: a rank is never above its number, so no later stretch can mistake it for one.
 */
export function renumber({ faces, members, limit, prefix, onMembers }: Renumbering, arena: Arena): Records {
  const mark = arena.mark();
  const stretch = Math.floor(Math.max(arena.available / 2, arena.available - 2 ** 21) * NUMBERS_PER_BYTE);
  let result = faces;
  for (let from = 0, earlier = 0; from < limit; from += stretch) {
    const reader = new RecordReader(result, arena),
      writer = new RecordWriter(prefix, faces.words, arena);
    const to = Math.min(limit, from + stretch),
      set = new RankSet(members, from, to, earlier, arena);
    const { records } = reader;
    for (let count; (count = reader.nextBatch()) > 0;) {
      for (let at = 0; at < faces.words * count; at += faces.words) {
        for (let corner = at; corner < at + 3; corner++)
          if (records[corner] >= from && records[corner] < to) records[corner] = set.rank(records[corner]);
        writer.copy(records, at);
      }
    }
    onMembers?.(set);
    earlier = set.count;
    result = writer.finish();
    arena.release(mark);
  }
  return result;
}

/** A copy of a mesh without the vertices that no face uses. */
export function dropUnused(mesh: IndexedMesh, prefix: string, arena: Arena): IndexedMesh {
  const { pointType, tagAt, rowsAt } = vertexLayout(mesh);
  const mark = arena.mark();
  const reader = new RecordReader(mesh.vertices, arena);
  const builder = new MeshBuilder(prefix, mesh, arena);
  const [coordinates, floats] = [coordinatesOf(reader.records, pointType), floatsOf(reader.records)];
  const onMembers: Renumbering['onMembers'] = (used) => {
    for (let vertex = used.from; vertex < used.to; vertex++) {
      const at = reader.next();
      if (!used.has(vertex)) continue;
      const normal = builder.addVertex(coordinates, at >> coordinateShift(pointType), reader.records, at + rowsAt);
      for (let axis = 0; axis < rowsAt - tagAt; axis++) builder.normals[normal + axis] = floats[at + tagAt + axis];
    }
  };
  const faces = renumber(
    { faces: mesh.faces, members: mesh.faces, limit: mesh.vertices.count, prefix: `${prefix}.renumbered`, onMembers },
    arena,
  );
  const kept = builder.finish();
  arena.release(mark);
  return { ...kept, faces };
}
