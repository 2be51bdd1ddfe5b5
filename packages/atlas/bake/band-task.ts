import {
  FileWriter,
  readBins,
  readWholeFile,
  removePath,
  writeWholeFile,
  type Arena,
  type BinRange,
  type TaskKind,
} from '../../disk/index.js';
import { tiffHeader } from '../../mesh-io/index.js';
import { BAND_ROWS, CHANNEL_BITS, CHANNEL_SCALE, FRAGMENT_WORDS, HALO } from './fragments.js';
import type { Projection } from './projector.js';

const READ_FRAGMENTS = 2 ** 13;
/** Of a square with its halo. */
const SIDE = BAND_ROWS + 2 * HALO;
const NO_FRAGMENT = 2 ** 32 - 1;
/** For a square with no surface in it at all. As a normal it is flat. */
const BACKGROUND = [128, 128, 255];

export interface BandInput {
  fragments: BinRange;
  projection: Projection;
  isNormals: boolean;
  path: string;
}

/** Makes one band of the image, as rows of red, green and blue bytes. */
export const bandTask: TaskKind<BandInput, void> = {
  name: 'atlas.band',
  module: import.meta.url,
  run({ fragments, projection, isNormals, path }, { arena }) {
    const { size } = projection;
    const rows = Math.min(BAND_ROWS, size - BAND_ROWS * fragments.from);
    const nearest = keepNearest(fragments, projection, arena);
    const pixels = arena.uint8(3 * size * rows);
    const square = new Square(isNormals ? BACKGROUND : [128, 128, 128]);
    for (let left = 0; left < size; left += BAND_ROWS) {
      const columns = Math.min(BAND_ROWS, size - left);
      square.gather(nearest, projection, left);
      for (let y = 0; y < rows; y++)
        for (let x = 0; x < columns; x++) square.read(x, y, pixels, 3 * (size * y + left + x));
    }
    writeWholeFile(path, pixels);
  },
};

/** Two words for each sample of the band and its halo: the depth and the value of its best fragment. */
function keepNearest(fragments: BinRange, { size, samples }: Projection, arena: Arena): Uint32Array {
  const count = SIDE * size * samples * samples,
    first = (BAND_ROWS * fragments.from - HALO) * size * samples * samples;
  const nearest = arena.uint32(2 * count).fill(NO_FRAGMENT);
  const batch = arena.uint32(FRAGMENT_WORDS * READ_FRAGMENTS);
  readBins(fragments, batch, (read) => {
    for (let at = 0; at < FRAGMENT_WORDS * read; at += FRAGMENT_WORDS) {
      const to = 2 * (batch[at] - first);
      // The value settles ties, so that the order of the fragments does not matter.
      if (batch[at + 1] > nearest[to] || (batch[at + 1] === nearest[to] && batch[at + 2] >= nearest[to + 1])) continue;
      nearest[to] = batch[at + 1];
      nearest[to + 1] = batch[at + 2];
    }
  });
  return nearest;
}

/**
 * A square of the band, in which only the surface counts. A texel without any takes the colour of the nearest texels
 * that have some, or else of the first mipmap that does. A viewer's filters then blend no background into a chart.
 */
class Square {
  /** Each texel is the sums of its samples' channels, and their number. */
  private readonly texels = new Float32Array(4 * SIDE * SIDE);
  /** The same without the halo, from half size down to one texel. */
  private readonly mipmaps: Float32Array[] = [];
  private readonly around = new Float32Array(4);
  private isEmpty = true;

  constructor(private readonly background: readonly number[]) {
    for (let side = BAND_ROWS / 2; side >= 1; side /= 2) this.mipmaps.push(new Float32Array(4 * side * side));
  }

  gather(nearest: Uint32Array, { size, samples }: Projection, left: number): void {
    const { texels, mipmaps } = this;
    texels.fill(0);
    this.isEmpty = true;
    const [start, end] = [samples * Math.max(0, left - HALO), samples * Math.min(size, left + BAND_ROWS + HALO)];
    for (let y = 0; y < SIDE * samples; y++) {
      for (let x = start, from = 2 * (samples * size * y + x); x < end; x++, from += 2) {
        if (nearest[from] === NO_FRAGMENT) continue;
        const to = 4 * (SIDE * Math.floor(y / samples) + Math.floor(x / samples) - left + HALO);
        for (let channel = 0; channel < 3; channel++)
          texels[to + channel] += (nearest[from + 1] >> (CHANNEL_BITS * channel)) & (2 ** CHANNEL_BITS - 1);
        texels[to + 3]++;
        this.isEmpty = false;
      }
    }
    mipmaps.forEach((coarse, level) => {
      const side = BAND_ROWS >> level;
      const [fine, first, stride] = level === 0 ? [texels, (SIDE + 1) * HALO, SIDE] : [mipmaps[level - 1], 0, side];
      coarse.fill(0);
      for (let y = 0; y < side; y++) {
        for (let x = 0, from = 4 * (first + stride * y); x < side; x++)
          for (let i = 0, to = 4 * ((side >> 1) * (y >> 1) + (x >> 1)); i < 4; i++) coarse[to + i] += fine[from++];
      }
    });
  }

  read(x: number, y: number, pixels: Uint8Array, to: number): void {
    const { mipmaps } = this;
    if (!this.isEmpty) {
      if (putMean(this.texels, 4 * (SIDE * (y + HALO) + x + HALO), pixels, to)) return;
      for (let radius = 1; radius <= HALO; radius++) if (putMean(this.sumAround(x, y, radius), 0, pixels, to)) return;
      for (let level = 1; level <= mipmaps.length; level++)
        if (putMean(mipmaps[level - 1], 4 * ((BAND_ROWS >> level) * (y >> level) + (x >> level)), pixels, to)) return;
    }
    for (let channel = 0; channel < 3; channel++) pixels[to + channel] = this.background[channel];
  }

  private sumAround(x: number, y: number, radius: number): Float32Array {
    const { texels, around } = this;
    for (let i = 0; i < 4; i++) around[i] = 0;
    for (let row = y + HALO - radius; row <= y + HALO + radius; row++) {
      for (let at = 4 * (SIDE * row + x + HALO - radius), end = at + 8 * radius; at <= end; at += 4)
        if (texels[at + 3] > 0) for (let i = 0; i < 4; i++) around[i] += texels[at + i];
    }
    return around;
  }
}

/** Returns whether there were any samples to take the mean of. */
function putMean(sums: Float32Array, at: number, pixels: Uint8Array, to: number): boolean {
  if (sums[at + 3] === 0) return false;
  for (let channel = 0; channel < 3; channel++)
    pixels[to + channel] = sums[at + channel] / (CHANNEL_SCALE * sums[at + 3]) + 0.5;
  return true;
}

/** Puts the bands together as an image that the encoder can read a few rows at a time, and deletes them. */
export const joinBandsTask: TaskKind<{ bands: string[]; size: number; path: string }, void> = {
  name: 'atlas.join-bands',
  module: import.meta.url,
  run({ bands, size, path }, { arena }) {
    const file = new FileWriter(path);
    const mark = arena.mark();
    file.write(tiffHeader({ width: size, height: size }));
    for (const band of bands) {
      file.write(readWholeFile(band, arena));
      removePath(band);
      arena.release(mark);
    }
    file.finish();
  },
};
