// Saved pictures. One that is larger than the screen is drawn in tiles, since a GPU limits the size of a canvas.
import { OctolodError } from '../../packages/errors/index.js';
import type { Size } from '../camera/lens.js';

export interface ScreenshotOptions {
  transparent?: boolean;
  /** Includes the measurements, the scale bar and the north arrow. */
  marks?: boolean;
  /** In pixels, up to 8192. The model is first refined to match. Default: as on screen. */
  width?: number;
}

/** The part of a picture of the size `whole` that starts at `x`, `y` from its top left. All are in its pixels. */
export interface PictureTile extends Size {
  x: number;
  y: number;
  whole: Size;
}

const WIDEST = 8192;
/** Browsers allow a canvas no longer a side. */
const TALLEST = 16_384;
const TILE_SIDE = 2048;

const tooLarge = (): OctolodError =>
  new OctolodError('limit', 'the picture is too large for this browser: choose a smaller width');

export function pictureSize(window: Size, width: number): Size {
  if (!Number.isInteger(width) || width < 1 || width > WIDEST)
    throw new OctolodError('usage', `a picture's width must be a whole number from 1 to ${WIDEST}, got ${width}`);
  const height = Math.max(1, Math.round((width * window.height) / window.width));
  if (height > TALLEST) throw tooLarge();
  return { width, height };
}

export function tilesOf(whole: Size): PictureTile[] {
  const tiles: PictureTile[] = [];
  const [width, height] = [whole.width, whole.height].map((side) => Math.ceil(side / Math.ceil(side / TILE_SIDE)));
  for (let y = 0; y < whole.height; y += height)
    for (let x = 0; x < whole.width; x += width) tiles.push({ x, y, width, height, whole });
  return tiles;
}

export function blankPicture(size: Size, background = 'transparent'): CanvasRenderingContext2D {
  const context = Object.assign(document.createElement('canvas'), size).getContext('2d');
  if (!context) throw tooLarge();
  context.fillStyle = background;
  context.fillRect(0, 0, size.width, size.height);
  return context;
}

export const toPng = ({ canvas }: CanvasRenderingContext2D): Promise<Blob> =>
  new Promise((resolve, reject) => canvas.toBlob((png) => (png ? resolve(png) : reject(tooLarge()))));
