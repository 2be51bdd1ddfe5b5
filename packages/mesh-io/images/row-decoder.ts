// What the decoders of formats that sharp cannot read have in common. They throw plain errors, which become warnings.
import { FileReader } from '../../disk/index.js';
import { toSrgb } from '../colour.js';

const CHUNK_BYTES = 2 ** 16;

/** Takes one row of sRGB bytes, three per pixel. Rows are numbered from the top, and may come in any order. */
export type RowSink = (y: number, rgb: Uint8Array) => void;

/** An image whose header has been read. */
export interface RowDecoder {
  width: number;
  height: number;
  /** What it holds at once, if it cannot stream. */
  heldBytes: number;
  decode(put: RowSink): void | Promise<void>;
}

/** An image file, and its first bytes, padded with zeros. */
export interface ImageBytes {
  path: string;
  size: number;
  head: Buffer;
}

/** Gives `use` a function that returns the file's next byte, from `position`. */
export function withBytes(path: string, position: number, use: (next: () => number) => void): void {
  const reader = new FileReader(path);
  const chunk = new Uint8Array(CHUNK_BYTES);
  let [at, end] = [0, 0];
  reader.position = position;
  try {
    use(() => {
      if (at === end) [at, end] = [0, reader.readUpTo(chunk)];
      if (end === 0) throw new Error('it is cut off');
      return chunk[at++];
    });
  } finally {
    reader.close();
  }
}

/** A little-endian whole number of up to four bytes. */
export function readWord(next: () => number, bytes: number): number {
  let word = 0;
  for (let byte = 0; byte < bytes; byte++) word |= next() << (8 * byte);
  return word >>> 0;
}

/** Returns a function that turns a pixel with these masks for red, green and blue into `0xRRGGBB`. */
export function unmasker(masks: number[]): (pixel: number) => number {
  const [red, green, blue] = masks;
  const [redScale, greenScale, blueScale] = masks.map((mask) => (mask === 0 ? 0 : 255 / mask));
  return (pixel) =>
    ((((pixel & red) >>> 0) * redScale + 0.5) << 16) |
    ((((pixel & green) >>> 0) * greenScale + 0.5) << 8) |
    (((pixel & blue) >>> 0) * blueScale + 0.5);
}

export const FIVE_BIT_MASKS = [0x7c00, 0x3e0, 0x1f];

/** Sets pixel `x` of a row to `0xRRGGBB`. Higher bits are ignored. */
export function setPixel(row: Uint8Array, x: number, rgb: number): void {
  row[3 * x] = rgb >> 16;
  row[3 * x + 1] = rgb >> 8;
  row[3 * x + 2] = rgb;
}

const LINEAR_STEPS = 2 ** 14;
const SRGB_BYTES = Uint8ClampedArray.from({ length: LINEAR_STEPS + 1 }, (_, step) => 255 * toSrgb(step / LINEAR_STEPS));

/** The sRGB byte of a linear intensity. Light beyond 1 is clipped, and NaN is black. */
export const srgbByte = (linear: number): number =>
  linear >= 1 ? 255 : linear > 0 ? SRGB_BYTES[(linear * LINEAR_STEPS + 0.5) | 0] : 0;
