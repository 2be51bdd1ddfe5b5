// How each kind of image file is opened, in the decoding process. A format that sharp cannot read is added here.
import sharp, { type Sharp } from 'sharp';
import type { ImageSize } from './tiled-image.js';

const MOST_PIXELS = 2 ** 30;
/** The formats whose decoders work a few rows at a time, unless the image is progressive. */
const STREAMED = ['jpeg', 'png', 'tiff'];

export interface ImageFacts extends ImageSize {
  /** What the decoder holds at once, for an image that it cannot stream. */
  heldBytes: number;
}

export interface OpenImage extends ImageFacts {
  hasAlpha: boolean;
  /** Starts decoding. Only the header has been read until then. */
  pixels(): Sharp | Promise<Sharp>;
}

export const openWithSharp = (path: string): Sharp =>
  sharp(path, { limitInputPixels: MOST_PIXELS, failOn: 'truncated', sequentialRead: true, ignoreIcc: true });

export async function openImage(path: string): Promise<OpenImage> {
  const { width, height, format, isProgressive, chromaSubsampling, channels, depth, hasAlpha } =
    await openWithSharp(path).metadata();
  const sampleBytes = format === 'jpeg' || depth !== 'uchar' ? 2 : 1;
  const samples = chromaSubsampling === '4:2:0' ? 1.5 : channels;
  const heldBytes = STREAMED.includes(format) && !isProgressive ? 0 : width * height * samples * sampleBytes;
  return { width, height, heldBytes, hasAlpha, pixels: () => openWithSharp(path) };
}
