import type { ImageSize } from '../textures/tiled-image.js';

export const TIFF_HEADER_BYTES = 128;

/** The start of a TIFF whose rows of red, green and blue bytes follow, in one uncompressed strip. */
export function tiffHeader({ width, height }: ImageSize): Buffer {
  // The size, bits per sample, RGB, the strip's offset, samples per pixel, and the strip's length.
  const tags = { 256: width, 257: height, 258: 8, 262: 2, 273: TIFF_HEADER_BYTES, 277: 3, 279: 3 * width * height };
  const header = Buffer.alloc(TIFF_HEADER_BYTES);
  let at = header.writeUInt16LE(Object.keys(tags).length, header.write('II*\0\x08\0\0\0'));
  // An entry is its tag, its type (4 is a 32-bit number), a count and the value.
  for (const [tag, value] of Object.entries(tags))
    for (const word of [Number(tag) + 4 * 2 ** 16, 1, value]) at = header.writeUInt32LE(word, at);
  return header;
}
