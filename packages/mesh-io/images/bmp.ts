// Windows and OS/2 bitmaps: 1 to 32 bits a pixel, with palettes, bit masks or run lengths.
import {
  FIVE_BIT_MASKS,
  readWord,
  setPixel,
  unmasker,
  withBytes,
  type ImageBytes,
  type RowDecoder,
} from './row-decoder.js';

const FILE_HEADER_BYTES = 14;
const OS2_HEADER_BYTES = 12;
const [PLAIN, RUNS_OF_8, RUNS_OF_4, MASKS, MASKS_WITH_ALPHA] = [0, 1, 2, 3, 6];
/** A run takes two bytes and has up to 255 pixels. */
const MOST_PIXELS_PER_BYTE = 128;

export const isBmp = ({ head }: ImageBytes): boolean => head.toString('latin1', 0, 2) === 'BM';

export function openBmp({ path, size, head }: ImageBytes): RowDecoder {
  const [pixelsAt, headerBytes] = [head.readUInt32LE(10), head.readUInt32LE(14)];
  const isOs2 = headerBytes === OS2_HEADER_BYTES;
  const [width, signedHeight, bits, coding] = isOs2
    ? [head.readUInt16LE(18), head.readUInt16LE(20), head.readUInt16LE(24), PLAIN]
    : [head.readInt32LE(18), head.readInt32LE(22), head.readUInt16LE(28), head.readUInt32LE(30)];
  const height = Math.abs(signedHeight);
  const hasRuns = coding === RUNS_OF_8 || coding === RUNS_OF_4;
  const hasMasks = coding === MASKS || coding === MASKS_WITH_ALPHA;
  if (![1, 2, 4, 8, 16, 24, 32].includes(bits) || !(coding === PLAIN || hasRuns || hasMasks))
    throw new Error(`it is a BMP of ${bits} bits with compression ${coding}`);
  const rowBytes = 4 * Math.ceil((width * bits) / 32);
  const leastBytes = hasRuns ? (width * height) / MOST_PIXELS_PER_BYTE : (height - 1) * rowBytes;
  if (pixelsAt + leastBytes > size) throw new Error('it is cut off');
  const entryBytes = isOs2 ? 3 : 4;
  const paletteAt = Math.min(FILE_HEADER_BYTES + headerBytes, head.length - 1024);
  const palette = Array.from({ length: 256 }, (_, index) => head.readUIntLE(paletteAt + index * entryBytes, 3));
  const masks = hasMasks ? [54, 58, 62].map((at) => head.readUInt32LE(at)) : bits === 16 ? FIVE_BIT_MASKS : undefined;
  const colourOf = masks ? unmasker(masks) : (pixel: number): number => pixel;
  const row = new Uint8Array(3 * Math.max(0, width));

  function readPlainRow(next: () => number, isLast: boolean): void {
    for (let x = 0, byte = 0; x < width; x++) {
      const shift = 8 - bits - ((x * bits) & 7);
      if (bits <= 8 && shift === 8 - bits) byte = next();
      setPixel(row, x, bits <= 8 ? palette[(byte >> shift) & (2 ** bits - 1)] : colourOf(readWord(next, bits / 8)));
    }
    for (let used = Math.ceil((width * bits) / 8); used < rowBytes && !isLast; used++) next();
  }

  /** A pair of bytes is a run, or after a zero: end the row (0), end the image (1), jump (2), or that many pixels. */
  function readRuns(next: () => number, endRow: () => void): void {
    const indexIn = (byte: number, i: number): number => (coding === RUNS_OF_8 ? byte : (byte >> (i & 1 ? 0 : 4)) & 15);
    for (let x = 0, rows = 0; rows < height;) {
      const count = next(),
        code = next();
      if (count > 0) {
        for (let i = 0; i < count; i++) setPixel(row, x++, palette[indexIn(code, i)]);
      } else if (code > 2) {
        const perByte = coding === RUNS_OF_8 ? 1 : 2;
        for (let i = 0, byte = 0; i < code; i++)
          setPixel(row, x++, palette[indexIn(i % perByte ? byte : (byte = next()), i)]);
        if (Math.ceil(code / perByte) % 2 === 1) next();
      } else {
        x = code === 2 ? x + next() : 0;
        for (let down = code === 2 ? next() : code === 1 ? height : 1; down > 0 && rows < height; down--, rows++)
          endRow();
      }
    }
  }

  return {
    width,
    height,
    heldBytes: 0,
    decode: (put) =>
      withBytes(path, pixelsAt, (next) => {
        let done = 0;
        const endRow = (): void => {
          put(signedHeight < 0 ? done : height - 1 - done, row);
          row.fill(0);
          done++;
        };
        if (hasRuns) return readRuns(next, endRow);
        for (; done < height; endRow()) readPlainRow(next, done === height - 1);
      }),
  };
}
