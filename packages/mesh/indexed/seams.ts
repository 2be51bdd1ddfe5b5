// Numbering vertices across seams. A vertex belongs to the tile that holds it, and a face to the last tile that holds
// one of its corners. Each tile numbers its own vertices, and for each of their corners in another tile's face it sends
// that tile a record. Both tiles meet the faces that they share in the same order, so the records need no key:
//
//     tile 0  │  tile 1          the face a b c belongs to tile 1
//         a ──┼── b              tile 0 sends the number of a to tile 1
//          ╲  │ ╱                tile 1, at the corner a, takes the next record from tile 0
//            ╲│c
import { readBins, RunWriter, type Arena } from '../../disk/index.js';

/** The files in which the tiles of one store send vertex numbers. Plain data. */
export interface Seams {
  prefix: string;
  tiles: number;
  /** The length of a record: the vertex's number in its tile, and then whatever else the sender has to tell. */
  words: number;
}

/** One tile's end of the exchange. */
export interface SeamEnd {
  tile: number;
  /** At least as many as the corners that it sends, or takes. */
  corners: number;
}

/** The tile that owns a face, from those of its corners. */
export const faceOwnerOf = (a: number, b: number, c: number): number => Math.max(a, b, c);

export class SeamSender {
  readonly records: Uint32Array;
  private readonly writer: RunWriter;

  constructor({ prefix, tiles, words }: Seams, { tile, corners }: SeamEnd, arena: Arena) {
    this.writer = new RunWriter(`${prefix}.${tile}`, { words, bins: tiles, capacity: corners }, arena);
    this.records = this.writer.records;
  }

  /** Sends the number of a corner's vertex to the face's owner. Returns the record's index in `records`. */
  send(faceOwner: number, vertex: number): number {
    const at = this.writer.reserve(faceOwner);
    this.records[at] = vertex;
    return at;
  }

  finish(): void {
    this.writer.finish();
  }
}

/** All the earlier tiles must have finished sending. */
export class SeamReceiver {
  readonly records: Uint32Array;
  private readonly tile: number;
  /** For each earlier tile, where its next record is, or −1 until its records are read. */
  private readonly next: Int32Array;
  private end = 0;

  constructor(
    private readonly seams: Seams,
    { tile, corners }: SeamEnd,
    arena: Arena,
  ) {
    this.tile = tile;
    this.records = arena.uint32(seams.words * corners);
    this.next = arena.int32(tile).fill(-1);
  }

  /** The index in `records` of what was sent for the next corner whose vertex `vertexOwner` has. */
  take(vertexOwner: number): number {
    const { next, seams } = this;
    if (next[vertexOwner] < 0) this.read(vertexOwner);
    return (next[vertexOwner] += seams.words) - seams.words;
  }

  private read(sender: number): void {
    const { prefix, tiles, words } = this.seams;
    const range = { paths: [`${prefix}.${sender}.0`], words, bins: tiles, from: this.tile, to: this.tile + 1 };
    this.next[sender] = this.end;
    readBins(range, this.records.subarray(this.end), (count) => (this.end += words * count));
  }
}
