import { FileWriter, MEGABYTE, type Arena } from '../../disk/index.js';
import { BlockEncoder } from './block-encoder.js';
import type { SequenceBlock } from './block.js';
import { LAST_USE } from './constants.js';
import { encodeBlockHeader, encodeHeader, HEADER_BYTES, type OseqHeader, type SequenceTraits } from './header.js';

/** Writes blocks, exactly as given, to a file that appears when it is finished. */
export class OseqWriter {
  /** The most that a writer takes from the arena. */
  static readonly BYTES = 7.5 * MEGABYTE;
  private readonly encoder: BlockEncoder;
  private readonly file: FileWriter;
  private readonly header: OseqHeader;
  private onBoundary = 0;

  constructor(path: string, { colours, faceColours, up, step }: SequenceTraits, arena: Arena) {
    this.header = {
      colours,
      faceColours,
      up,
      step,
      triangles: 0,
      vertices: 0,
      width: 0,
      blocks: 0,
      bytes: 0,
      singlePrecision: true,
      min: [Infinity, Infinity, Infinity],
      max: [-Infinity, -Infinity, -Infinity],
    };
    this.encoder = new BlockEncoder(this.header, arena);
    this.file = new FileWriter(path);
    this.file.position = HEADER_BYTES;
  }

  write(block: SequenceBlock): void {
    const { encoder, file, header } = this;
    const { firstIndex, triangles, vertices } = block;
    const [coded, raw] = encoder.encode(block);
    const {
      coding,
      origin: [x, y, z],
    } = encoder.vertexWords;
    const fields = {
      codedBytes: coded.length,
      rawBytes: raw.length,
      number: header.blocks++,
      firstIndex,
      triangles,
      vertices,
      coding,
    };
    for (const piece of [encodeBlockHeader({ ...fields, origin: [x, y, z] }, coded, raw), coded, raw])
      file.write(piece);
    this.count(block);
    this.measure(block);
  }

  finish(): OseqHeader {
    const { file, header } = this;
    header.bytes = file.position;
    if (header.triangles === 0) for (const corner of [header.min, header.max]) corner.fill(0);
    file.writeAt(encodeHeader(header), 0);
    file.finish();
    return header;
  }

  discard(): void {
    this.file.discard();
  }

  private count({ corners, flags, indices, triangles }: SequenceBlock): void {
    let { vertices, width } = this.header;
    let { onBoundary } = this;
    for (let triangle = 0; triangle < triangles; triangle++) {
      for (let corner = 0; corner < 3; corner++) {
        const isNew = Number(indices[corners[3 * triangle + corner]] === vertices);
        vertices += isNew;
        onBoundary += isNew;
      }
      width = Math.max(width, onBoundary);
      const last = flags[triangle] / LAST_USE;
      onBoundary -= (last & 1) + ((last >> 1) & 1) + (last >> 2);
    }
    this.onBoundary = onBoundary;
    Object.assign(this.header, { vertices, width, triangles: this.header.triangles + triangles });
  }

  private measure({ positions, vertices }: SequenceBlock): void {
    const { header } = this;
    for (let axis = 0; axis < 3; axis++) {
      let least = header.min[axis],
        most = header.max[axis];
      for (let at = axis; at < 3 * vertices; at += 3) {
        const value = positions[at];
        if (value < least) least = value;
        if (value > most) most = value;
        if (Math.fround(value) !== value) header.singlePrecision = false;
      }
      header.min[axis] = least;
      header.max[axis] = most;
    }
  }
}
