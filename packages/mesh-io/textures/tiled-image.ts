// A decoded image lies in scratch as an uncompressed, tiled BigTIFF, so one small read serves a neighbourhood.
// After the header come its tiles, row by row from the top. Each is rows of red, green and blue bytes.
import type { OpenFiles } from '../tables/open-files.js';

export const TILE_SHIFT = 6;
export const TILE_SIDE = 1 << TILE_SHIFT;
export const TILE_BYTES = 3 * TILE_SIDE * TILE_SIDE;
export const HEADER_BYTES = 16;

export interface ImageSize {
  width: number;
  height: number;
}

export interface TiledImage extends ImageSize {
  path: string;
}

const tilesAcross = (pixels: number): number => Math.ceil(pixels / TILE_SIDE);
export const tileCount = ({ width, height }: ImageSize): number => tilesAcross(width) * tilesAcross(height);

/** Reads a tile into `target`, which is `TILE_BYTES` long. */
export function readTile(files: OpenFiles, { path }: TiledImage, tile: number, target: Uint8Array): void {
  files.read(path, target, HEADER_BYTES + tile * TILE_BYTES);
}
