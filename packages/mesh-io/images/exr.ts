// OpenEXR, through three.js's decoder. That decodes a whole file into floats, which is 1 GB for an 8k image, so it is
// given one strip at a time, dressed as a small file: the same header with a shorter window, and the strip's chunks.
import { readFileSync } from 'node:fs';
import { withFileReader } from '../../disk/index.js';
import { srgbByte, type ImageBytes, type RowDecoder, type RowSink } from './row-decoder.js';

const MAGIC = 20000630;
/** Flags for tiles, deep data and several parts. Such files are decoded whole. */
const NOT_SCAN_LINES = 0x1a;
/** By compression: none, RLE, ZIPS, ZIP, PIZ, PXR24, B44, B44A, DWAA, DWAB. */
const LINES_PER_CHUNK = [1, 1, 1, 16, 32, 16, 32, 32, 32, 256];
const STRIP_PIXELS = 2 ** 19;
const BYTES_PER_PIXEL = 16;
const FLOAT_TYPE = 1015;

interface ExrLoader {
  setDataType(type: number): ExrLoader;
  /** Gives RGBA, with the bottom row first. */
  parse(file: ArrayBuffer): { width: number; height: number; data: Float32Array };
}

export const isExr = ({ head }: ImageBytes): boolean => head.readUInt32LE(0) === MAGIC;

/** Where each attribute's value starts, and where the header ends. */
function findAttributes(head: Buffer): { values: Map<string, number>; end: number } {
  const values = new Map<string, number>();
  let at = 8;
  while (head[at] !== 0) {
    const nameEnd = head.indexOf(0, at);
    const sizeAt = head.indexOf(0, nameEnd + 1) + 1;
    if (nameEnd < 0 || sizeAt === 0 || sizeAt + 24 > head.length) throw new Error('its EXR header is damaged');
    values.set(head.toString('latin1', at, nameEnd), sizeAt + 4);
    at = sizeAt + 4 + head.readUInt32LE(sizeAt);
  }
  return { values, end: at + 1 };
}

function putRows(loader: ExrLoader, file: Buffer, top: number, put: RowSink): void {
  const { width, height, data } = loader.parse(new Uint8Array(file).buffer);
  const row = new Uint8Array(3 * width);
  for (let y = 0; y < height; y++) {
    for (let out = 0, at = 4 * width * (height - 1 - y); out < row.length; at += 4)
      for (let channel = 0; channel < 3; channel++) row[out++] = srgbByte(data[at + channel]);
    put(top + y, row);
  }
}

export function openExr({ path, size, head }: ImageBytes): RowDecoder {
  const { values, end } = findAttributes(head);
  const windowAt = values.get('dataWindow');
  const lines = LINES_PER_CHUNK[head[values.get('compression') ?? -1]];
  if (windowAt === undefined || !lines) throw new Error('its EXR header is damaged, or names an unknown compression');
  const [left, top, right, bottom] = [0, 4, 8, 12].map((offset) => head.readInt32LE(windowAt + offset));
  const [width, height] = [right - left + 1, bottom - top + 1];
  const isWhole = (head[5] & NOT_SCAN_LINES) !== 0;
  const stripLines = lines * Math.ceil(STRIP_PIXELS / (width * lines));
  return {
    width,
    height,
    heldBytes: isWhole
      ? 2 * size + BYTES_PER_PIXEL * width * height
      : 2 * BYTES_PER_PIXEL * width * Math.min(height, stripLines),
    async decode(put) {
      const url = new URL('./decoders/exr-loader.js', import.meta.url);
      const { EXRLoader } = (await import(url.href)) as { EXRLoader: new () => ExrLoader };
      const loader = new EXRLoader().setDataType(FLOAT_TYPE);
      if (isWhole) return putRows(loader, readFileSync(path), 0, put);
      withFileReader(path, (reader) => {
        const read = (position: number, length: number): Buffer => {
          if (position + length > size) throw new Error('it is cut off');
          return reader.read(Buffer.alloc(length), position);
        };
        for (let first = 0; first < height; first += stripLines) {
          const count = Math.min(stripLines, height - first);
          const header = Buffer.from(head.subarray(0, end));
          header.writeInt32LE(top + first, windowAt + 4);
          header.writeInt32LE(top + first + count - 1, windowAt + 12);
          // The decoder reads chunks in order, and only steps over this table of their offsets.
          const offsets = read(end + (8 * first) / lines, 8 * Math.ceil(count / lines));
          const chunks = Array.from({ length: offsets.length / 8 }, (_, chunk) => {
            const at = Number(offsets.readBigUInt64LE(8 * chunk));
            return read(at, 8 + read(at, 8).readUInt32LE(4));
          });
          putRows(loader, Buffer.concat([header, offsets, ...chunks]), first, put);
        }
      });
    },
  };
}
