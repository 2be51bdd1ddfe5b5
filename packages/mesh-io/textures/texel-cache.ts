import { BlockCache, type Arena } from '../../disk/index.js';
import type { OpenFiles } from '../tables/open-files.js';
import { readTile, TILE_BYTES, TILE_SHIFT, TILE_SIDE, tileCount, type TiledImage } from './tiled-image.js';

const SLOTS = 512;

/** Reads texels of any number of images, of any size, through 6 MB of tiles. */
export class TexelCache {
  /** The result of `sample`, from 0 to 255. */
  readonly rgb = new Float64Array(3);
  private readonly tiles: Uint8Array;
  private readonly cache: BlockCache;
  /** The tiles of all the images are numbered in one series. This is the number of each image's first. */
  private readonly firstTiles: number[];

  constructor(
    private readonly images: readonly TiledImage[],
    arena: Arena,
    files: OpenFiles,
  ) {
    let tiles = 0;
    this.firstTiles = images.map((image) => {
      const first = tiles;
      tiles += tileCount(image);
      return first;
    });
    this.tiles = arena.uint8(TILE_BYTES * SLOTS);
    this.cache = new BlockCache(SLOTS, arena, (tile, slot) => {
      const image = this.firstTiles.findLastIndex((first) => first <= tile);
      const target = this.tiles.subarray(slot * TILE_BYTES, (slot + 1) * TILE_BYTES);
      readTile(files, images[image], tile - this.firstTiles[image], target);
    });
  }

  /** Blends the four texels around `place`, whose two numbers run from 0 to 1, rightward and upward. */
  sample(image: number, place: Float64Array): void {
    const { width, height } = this.images[image];
    const x = Math.min(width - 1, Math.max(0, place[0] * width - 0.5));
    const y = Math.min(height - 1, Math.max(0, (1 - place[1]) * height - 0.5));
    const left = x | 0,
      top = y | 0;
    const { tiles } = this;
    let red = 0,
      green = 0,
      blue = 0;
    for (let corner = 0; corner < 4; corner++) {
      const weight = (corner & 1 ? x - left : 1 - (x - left)) * (corner & 2 ? y - top : 1 - (y - top));
      if (!(weight > 0)) continue;
      const at = this.locate(image, left + (corner & 1), top + (corner >> 1));
      red += weight * tiles[at];
      green += weight * tiles[at + 1];
      blue += weight * tiles[at + 2];
    }
    this.rgb[0] = red;
    this.rgb[1] = green;
    this.rgb[2] = blue;
  }

  private locate(image: number, x: number, y: number): number {
    const tile = (y >> TILE_SHIFT) * ((this.images[image].width + TILE_SIDE - 1) >> TILE_SHIFT) + (x >> TILE_SHIFT);
    const slot = this.cache.slotOf(this.firstTiles[image] + tile);
    return slot * TILE_BYTES + 3 * ((y & (TILE_SIDE - 1)) * TILE_SIDE + (x & (TILE_SIDE - 1)));
  }
}
