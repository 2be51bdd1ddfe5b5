import { statSync } from 'node:fs';
import { MEGABYTE, withFileReader, type Arena, type FileReader } from '../../disk/index.js';
import { BlockDecoder } from './block-decoder.js';
import type { SequenceBlock } from './block.js';
import {
  BLOCK_HEADER_BYTES,
  checkBlock,
  damaged,
  decodeBlockHeader,
  decodeHeader,
  HEADER_BYTES,
  type BlockHeader,
  type OseqHeader,
} from './header.js';
import { MalformedBlock } from './malformed-block.js';

export interface OseqFile {
  path: string;
  /** For messages. */
  name: string;
  header: OseqHeader;
}

/** A point between blocks, and how much comes before it. */
export interface OseqPlace {
  byte: number;
  blocks: number;
  vertices: number;
  triangles: number;
}

/** Whole blocks, which can be read without the others. */
export interface OseqRange {
  from: OseqPlace;
  to: OseqPlace;
}

export function openOseq(path: string, name = path): OseqFile {
  const bytes = Buffer.alloc(HEADER_BYTES);
  const length = withFileReader(path, (reader) => reader.readUpTo(bytes));
  return { path, name, header: decodeHeader(bytes.subarray(0, length), statSync(path).size, name) };
}

function wholeRange({ bytes, blocks, vertices, triangles }: OseqHeader): OseqRange {
  return {
    from: { byte: HEADER_BYTES, blocks: 0, vertices: 0, triangles: 0 },
    to: { byte: bytes, blocks, vertices, triangles },
  };
}

/** Divides a file into ranges of about so many triangles, from the blocks' headers alone. */
export function splitOseq(file: OseqFile, triangles: number): OseqRange[] {
  const whole = wholeRange(file.header);
  const starts = [whole.from];
  const bytes = Buffer.alloc(BLOCK_HEADER_BYTES);
  withFileReader(file.path, (reader) => {
    for (let place = whole.from; place.blocks < whole.to.blocks;) {
      const header = explained(file, place, () => readBlockHeader(reader, place, whole.to, bytes));
      if (place.triangles - starts[starts.length - 1].triangles >= triangles)
        starts.push({ ...place, vertices: header.firstIndex });
      place = placeAfter(place, header, 0);
    }
  });
  return starts.map((from, i) => ({ from, to: starts[i + 1] ?? whole.to }));
}

/** Decodes blocks in order. The file is open only during a call, so there is nothing to close. */
export class OseqReader {
  /** The most that a reader takes from the arena, which must be one for kernels. */
  static readonly BYTES = 6.5 * MEGABYTE;
  private readonly decoder: BlockDecoder;
  private readonly headerBytes = Buffer.alloc(BLOCK_HEADER_BYTES);
  private readonly end: OseqPlace;
  private place: OseqPlace;

  constructor(
    private readonly file: OseqFile,
    arena: Arena,
    range = wholeRange(file.header),
  ) {
    this.decoder = new BlockDecoder(file.header, arena);
    this.place = range.from;
    this.end = range.to;
  }

  get name(): string {
    return this.file.name;
  }

  /** The next block, valid until the next call, or nothing at the end. */
  read(): SequenceBlock | undefined {
    const { file, place, end } = this;
    if (place.blocks < end.blocks) {
      explained(file, place, () => withFileReader(file.path, (reader) => this.readBlock(reader)));
      return this.decoder.block;
    }
    for (const field of ['byte', 'vertices', 'triangles'] as const) {
      if (place[field] !== end[field])
        throw damaged(
          file.name,
          `after ${place.blocks} blocks its count of ${field.replace('byte', 'bytes')} is ${place[field]}, expected ${end[field]}`,
        );
    }
    return undefined;
  }

  private readBlock(reader: FileReader): void {
    const { decoder, headerBytes, place } = this;
    const header = readBlockHeader(reader, place, this.end, headerBytes);
    checkBlock(headerBytes, reader.read(decoder.bytes.subarray(0, header.codedBytes + header.rawBytes)));
    if (header.firstIndex !== place.vertices)
      throw new MalformedBlock(`it starts at vertex ${header.firstIndex}, expected ${place.vertices}`);
    this.place = placeAfter(place, header, decoder.decode(header));
    if (this.place.vertices > this.end.vertices) throw new MalformedBlock('it has more vertices than the file');
  }
}

function readBlockHeader(reader: FileReader, place: OseqPlace, end: OseqPlace, bytes: Buffer): BlockHeader {
  if (place.byte + BLOCK_HEADER_BYTES > end.byte) throw new MalformedBlock('it is missing');
  const header = decodeBlockHeader(reader.read(bytes, place.byte));
  if (header.number !== place.blocks) throw new MalformedBlock(`it has the number ${header.number}`);
  const after = placeAfter(place, header, 0);
  if (after.byte > end.byte || after.triangles > end.triangles) throw new MalformedBlock('it runs past the end');
  return header;
}

function placeAfter(place: OseqPlace, header: BlockHeader, newVertices: number): OseqPlace {
  return {
    byte: place.byte + BLOCK_HEADER_BYTES + header.codedBytes + header.rawBytes,
    blocks: place.blocks + 1,
    vertices: header.firstIndex + newVertices,
    triangles: place.triangles + header.triangles,
  };
}

function explained<Result>(file: OseqFile, place: OseqPlace, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw error instanceof MalformedBlock
      ? damaged(file.name, `in block ${place.blocks}, at byte ${place.byte}, ${error.message}`)
      : error;
  }
}
