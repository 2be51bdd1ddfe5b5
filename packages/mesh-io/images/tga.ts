// Truevision TGA: colour, grey or palette, plain or in runs, from any corner.
import {
  FIVE_BIT_MASKS,
  readWord,
  setPixel,
  unmasker,
  withBytes,
  type ImageBytes,
  type RowDecoder,
} from './row-decoder.js';

const HEADER_BYTES = 18;
const [PALETTE, GREY, IN_RUNS] = [1, 3, 8];
const [RIGHT_TO_LEFT, TOP_DOWN] = [16, 32];
const DEPTHS = [8, 15, 16, 24, 32];
const LONGEST_RUN = 128;

/** TGA has no signature, but no other image format starts with a valid TGA header. */
export const isTga = ({ head }: ImageBytes): boolean =>
  head[1] <= 1 && [1, 2, 3, 9, 10, 11].includes(head[2]) && DEPTHS.includes(head[16]);

export function openTga({ path, size, head }: ImageBytes): RowDecoder {
  const [kind, inRuns, corner] = [head[2] & ~IN_RUNS, (head[2] & IN_RUNS) !== 0, head[17]];
  const [width, height, pixelBytes] = [head.readUInt16LE(12), head.readUInt16LE(14), Math.ceil(head[16] / 8)];
  const [firstEntry, entries, entryBytes] = [
    head.readUInt16LE(3),
    head[1] * head.readUInt16LE(5),
    Math.ceil(head[7] / 8),
  ];
  if ((width * height * pixelBytes) / (inRuns ? LONGEST_RUN : 1) > size) throw new Error('it is cut off');
  const fromFiveBits = unmasker(FIVE_BIT_MASKS);
  return {
    width,
    height,
    heldBytes: 0,
    decode: (put) =>
      withBytes(path, HEADER_BYTES + head[0], (next) => {
        const readColour = (bytes: number): number =>
          bytes === 2 ? fromFiveBits(readWord(next, 2)) : readWord(next, bytes);
        const palette = Array.from({ length: entries }, () => readColour(entryBytes));
        const readPixel = (): number => {
          if (kind === PALETTE) return palette[readWord(next, pixelBytes) - firstEntry] ?? 0;
          return kind === GREY ? 0x10101 * (readWord(next, pixelBytes) & 255) : readColour(pixelBytes);
        };
        const row = new Uint8Array(3 * width);
        // A packet may run on into the next row.
        let [left, repeats, colour] = [inRuns ? 0 : Infinity, false, 0];
        for (let y = 0; y < height; y++) {
          for (let x = 0; x < width; x++, left--) {
            if (left === 0) {
              const packet = next();
              left = 1 + (packet % LONGEST_RUN);
              repeats = packet >= LONGEST_RUN;
              colour = readPixel();
            } else if (!repeats) colour = readPixel();
            setPixel(row, corner & RIGHT_TO_LEFT ? width - 1 - x : x, colour);
          }
          put(corner & TOP_DOWN ? y : height - 1 - y, row);
        }
      }),
  };
}
