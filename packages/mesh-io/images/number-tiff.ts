// TIFFs of floats, or of signed or 32-bit integers. Their values have no fixed scale, but sharp takes them for bytes.
import type { Metadata, Sharp } from 'sharp';
import { fullValueFor } from '../colour.js';
import { srgbByte, type RowDecoder } from './row-decoder.js';

const STRIP_VALUES = 2 ** 22;
const SAMPLE_SIDE = 512;
/** Rasters mark gaps with -9999, -32768 or a huge float. */
const isValue = (value: number): boolean => Math.abs(value) < 1e30 && ![-9999, -32767, -32768].includes(value);
/** Light may be brighter than white, but colours that reach this run to 255 or more. */
const BRIGHTEST_LIGHT = 16;

export const holdsNumbers = ({ format, depth }: Metadata): boolean =>
  format === 'tiff' && depth !== 'uchar' && depth !== 'ushort';

/** The image's values as floats. sharp passes on 16-bit values only as unsigned integers, so they go through those. */
async function readValues(image: Sharp, { space, depth }: Metadata): Promise<Float32Array> {
  const isMapped = space.endsWith('16');
  const [scale, shift] = depth === 'float' ? [65535, 0] : [1, 32768];
  if (isMapped) image.linear(scale, shift);
  const bytes = await image
    .removeAlpha()
    .pipelineColourspace(space)
    .toColourspace(space)
    .raw({ depth: 'float' })
    .toBuffer();
  const values = new Float32Array(bytes.buffer, bytes.byteOffset, bytes.length / 4);
  for (let at = 0; isMapped && at < values.length; at++) values[at] = (values[at] - shift) / scale;
  return values;
}

/**
 * Colour floats are linear light. One band is data: values from 0 to 1 are greys as they stand, and any other range is
 * stretched from black to white.
 */
function chooseByteOf(sample: Float32Array, isGrey: boolean): (value: number) => number {
  const values = sample.filter(isValue);
  const [min, max] = [
    values.reduce((a, b) => Math.min(a, b), Infinity),
    values.reduce((a, b) => Math.max(a, b), -Infinity),
  ];
  if (!isGrey && max < BRIGHTEST_LIGHT) return srgbByte;
  const [black, white] = !isGrey
    ? [0, fullValueFor(max, 255)]
    : min >= 0 && max <= 1
      ? [0, 1]
      : [min === max ? 0 : min, max];
  return (value) => (isValue(value) ? Math.max(0, Math.min(255, 0.5 + (255 * (value - black)) / (white - black))) : 0);
}

export function openNumberTiff(open: () => Sharp, metadata: Metadata): RowDecoder {
  const { width, height, channels } = metadata;
  const stripLines = Math.min(height, Math.ceil(STRIP_VALUES / (width * channels)));
  return {
    width,
    height,
    heldBytes: 4 * channels * width * stripLines,
    async decode(put) {
      const shrunk = open().resize(Math.min(width, SAMPLE_SIDE), Math.min(height, SAMPLE_SIDE), {
        fit: 'fill',
        kernel: 'nearest',
      });
      const byteOf = chooseByteOf(await readValues(shrunk, metadata), channels < 3);
      const row = new Uint8Array(3 * width);
      for (let top = 0; top < height; top += stripLines) {
        const lines = Math.min(stripLines, height - top);
        const values = await readValues(open().extract({ left: 0, top, width, height: lines }), metadata);
        const bands = values.length / (width * lines);
        for (let y = 0, at = 0; y < lines; y++) {
          for (let out = 0; out < row.length; at += bands)
            for (let channel = 0; channel < 3; channel++) row[out++] = byteOf(values[bands < 3 ? at : at + channel]);
          put(top + y, row);
        }
      }
    },
  };
}
