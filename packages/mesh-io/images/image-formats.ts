// How each kind of image file is opened, in the decoding process. A format that sharp cannot read is added here.
import { closeSync, openSync, statSync } from 'node:fs';
import sharp, { type Sharp } from 'sharp';
import { withFileReader, writeAll } from '../../disk/index.js';
import type { ImageFile } from '../textures/texture.js';
import type { ImageSize } from '../textures/tiled-image.js';
import { isBmp, openBmp } from './bmp.js';
import { isExr, openExr } from './exr.js';
import { isKtx2, openKtx2 } from './ktx2.js';
import { holdsNumbers, openNumberTiff } from './number-tiff.js';
import { TIFF_HEADER_BYTES, tiffHeader } from './plain-tiff.js';
import type { RowDecoder } from './row-decoder.js';
import { isTga, openTga } from './tga.js';

const MOST_PIXELS = 2 ** 30;
/** The formats whose decoders work a few rows at a time, unless the image is progressive. */
const STREAMED = ['jpeg', 'png', 'tiff'];
/** Room for any header. An EXR's may hold a preview. */
const HEAD_BYTES = 2 ** 18;
const OWN_FORMATS = [
  [isExr, openExr],
  [isKtx2, openKtx2],
  [isBmp, openBmp],
  [isTga, openTga],
] as const;

export interface ImageFacts extends ImageSize {
  /** What the decoder holds at once, for an image that it cannot stream. */
  heldBytes: number;
  /** Whether it is a JPEG or PNG that shows its true colours in glTF, and so can be copied as it is. */
  isPortable?: boolean;
}

export interface OpenImage extends ImageFacts {
  hasAlpha: boolean;
  /** Starts decoding to sRGB. It may write the file `temporary`, which the caller removes. */
  pixels(temporary: string): Sharp | Promise<Sharp>;
}

export const openWithSharp = (path: string, ignoreIcc = true): Sharp =>
  sharp(path, { limitInputPixels: MOST_PIXELS, failOn: 'truncated', sequentialRead: true, ignoreIcc });

/** Decodes into a plain TIFF, which sharp then streams. Its own format would be mapped into memory whole. */
function throughFile(decoder: RowDecoder): OpenImage {
  const { width, height, heldBytes } = decoder;
  if (!(width > 0 && height > 0 && width * height <= MOST_PIXELS))
    throw new Error(`it claims ${width} by ${height} pixels`);
  async function pixels(temporary: string): Promise<Sharp> {
    const file = openSync(temporary, 'w');
    try {
      writeAll(file, tiffHeader(decoder), 0);
      await decoder.decode((y, rgb) => writeAll(file, rgb, TIFF_HEADER_BYTES + 3 * width * y));
    } finally {
      closeSync(file);
    }
    return openWithSharp(temporary);
  }
  return { width, height, heldBytes, hasAlpha: false, pixels };
}

/** Most profiles just say sRGB, and converting by them would only cost time. Their text is ASCII or UTF-16. */
function isPlainSrgb(profile: Buffer): boolean {
  const text = profile.toString('latin1').replaceAll('\0', '');
  return /sRGB (IEC ?61966|built-in)/.test(text) && !/linear|g10|P3|Adobe RGB/i.test(text);
}

/** Reads an image's header. It throws an error that says why, if the image cannot be read. */
export async function openImage({ path, ignoresProfile }: Omit<ImageFile, 'name'>): Promise<OpenImage> {
  const bytes = { path, size: statSync(path).size, head: Buffer.alloc(HEAD_BYTES) };
  withFileReader(path, (reader) => reader.readUpTo(bytes.head));
  for (const [recognises, open] of OWN_FORMATS) if (recognises(bytes)) return throughFile(open(bytes));
  const metadata = await openWithSharp(path).metadata();
  if (holdsNumbers(metadata)) return throughFile(openNumberTiff(() => openWithSharp(path), metadata));
  const { width, height, format, isProgressive, chromaSubsampling, channels, depth, hasAlpha, icc } = metadata;
  const sampleBytes = format === 'jpeg' || depth !== 'uchar' ? 2 : 1;
  const samples = chromaSubsampling === '4:2:0' ? 1.5 : channels;
  const heldBytes = STREAMED.includes(format) && !isProgressive ? 0 : width * height * samples * sampleBytes;
  const ignoreIcc = ignoresProfile === true || !icc || isPlainSrgb(icc);
  // Browsers may turn an image by its EXIF orientation, which texture coordinates do not follow.
  const isPortable =
    ['jpeg', 'png'].includes(format) && ignoreIcc && metadata.space !== 'cmyk' && (metadata.orientation ?? 1) === 1;
  return { width, height, heldBytes, isPortable, hasAlpha, pixels: () => openWithSharp(path, ignoreIcc) };
}
