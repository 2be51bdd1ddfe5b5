// A sheet's picture is a baseline JPEG, less what every sheet would repeat.
import { OctolodError } from '../errors/index.js';
import { ByteWriter } from './bytes.js';

const START = 0xd8;
const END = 0xd9;
const BASELINE_FRAME = 0xc0;
const HUFFMAN_TABLES = 0xc4;
const QUANTISATION_TABLES = 0xdb;
const RESTART_INTERVAL = 0xdd;
const SCAN = 0xda;

export interface PictureSize {
  width: number;
  height: number;
}

export interface JpegParts {
  /** Whole marker segments, each of which sets a table. */
  tables: Uint8Array[];
  /** From the scan's marker up to the end marker. */
  scan: Uint8Array;
}

/** Three components, none subsampled, of which the two chroma share a quantisation table. */
function frameSegment({ width, height }: PictureSize): Uint8Array {
  const size = [height >> 8, height & 255, width >> 8, width & 255];
  return Uint8Array.of(0xff, BASELINE_FRAME, 0, 17, 8, ...size, 3, 1, 0x11, 0, 2, 0x11, 1, 3, 0x11, 1);
}

export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, at) => byte === b[at]);

export function splitJpeg(jpeg: Uint8Array, size: PictureSize): JpegParts {
  const tables: Uint8Array[] = [];
  let framed = false;
  let at = 2;
  while (jpeg[at] === 0xff && jpeg[at + 1] !== SCAN) {
    const segment = jpeg.subarray(at, (at += 2 + 256 * jpeg[at + 2] + jpeg[at + 3]));
    if ([HUFFMAN_TABLES, QUANTISATION_TABLES, RESTART_INTERVAL].includes(segment[1])) tables.push(segment);
    framed ||= sameBytes(segment, frameSegment(size));
  }
  if (!framed || jpeg[at + 1] !== SCAN || jpeg[jpeg.length - 1] !== END) {
    const expected = `a baseline 4:4:4 JPEG of ${size.width} × ${size.height}, with two quantisation tables`;
    throw new OctolodError('usage', `a sheet's picture must be ${expected}`);
  }
  return { tables, scan: jpeg.subarray(at, jpeg.length - 2) };
}

/** `picture` is a sheet's own table segments and its scan. */
export function joinJpeg(sharedTables: Uint8Array, picture: Uint8Array, size: PictureSize): Uint8Array<ArrayBuffer> {
  const jpeg = new ByteWriter();
  for (const part of [Uint8Array.of(0xff, START), sharedTables, frameSegment(size), picture, Uint8Array.of(0xff, END)])
    jpeg.bytes(part);
  return jpeg.written;
}

/** Where the parts of a sheet's JPEG file lie in it. */
export interface JpegLayout {
  /** For Y, Cb and Cr: the 64 quantisation steps, and each Huffman table's counts, which its symbols follow. */
  components: { steps: number; dc: number; ac: number }[];
  /** Blocks from one restart to the next, or 0. */
  interval: number;
  scanStart: number;
}

/** For a file from `joinJpeg`. Returns nothing if it lacks a table or is not laid out as the format says. */
export function layoutOfJpeg(jpeg: Uint8Array): JpegLayout | undefined {
  const [steps, codes]: (number | undefined)[][] = [[], []];
  let interval = 0;
  for (let at = 2, end; jpeg[at] === 0xff; at = end) {
    const marker = jpeg[at + 1];
    end = at + 2 + 256 * jpeg[at + 2] + jpeg[at + 3];
    if (!(end <= jpeg.length - 2)) return undefined;
    at += 4;
    if (marker === RESTART_INTERVAL) interval = 256 * jpeg[at] + jpeg[at + 1];
    for (; marker === QUANTISATION_TABLES && at < end; at += 65) steps[jpeg[at]] = at + 1;
    while (marker === HUFFMAN_TABLES && at < end) {
      codes[jpeg[at]] = at + 1;
      at += jpeg.subarray(at + 1, at + 17).reduce((sum, count) => sum + count, 17);
    }
    if (at > end) return undefined;
    if (marker !== SCAN) continue;
    const components = [0, 1, 2].flatMap((index) => {
      const tables = jpeg[at + 2 + 2 * index];
      const [own, dc, ac] = [steps[Math.min(index, 1)], codes[tables >> 4], codes[0x10 | (tables & 15)]];
      return own && dc && ac ? { steps: own, dc, ac } : [];
    });
    return jpeg[at] === 3 && components.length === 3 ? { components, interval, scanStart: end } : undefined;
  }
  return undefined;
}
