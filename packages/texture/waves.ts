// Batches are baked in waves. An image is decoded for the first wave that needs it and deleted after the last, so a
// site of a thousand atlases needs scratch space for only those near the work in hand.
import type { Job } from '../disk/index.js';
import { decodeImages, type ShrunkImage, type TiledImage } from '../mesh-io/index.js';
import type { Paint } from './paints.js';
import type { BinBatch } from './batches.js';

export interface Wave {
  /** The batches from `first` up to but excluding `end`. */
  first: number;
  end: number;
  /** The images that no earlier wave needs. */
  fresh: ShrunkImage[];
  /** Those that no later wave needs. */
  spent: ShrunkImage[];
}

const decodedBytes = (images: readonly ShrunkImage[]): number =>
  images.reduce((sum, { width, height, shrink }) => sum + (3 * width * height) / shrink ** 2, 0);

export function planWaves(
  batches: readonly BinBatch[],
  { paints, shrinks, waveBytes }: { paints: readonly Paint[]; shrinks: Map<string, number>; waveBytes: number },
): Wave[] {
  const waves: Wave[] = [];
  const lastUses = new Map<string, { image: ShrunkImage; wave: Wave }>();
  let bytes = Infinity;
  batches.forEach((batch, index) => {
    const needed = [...batch.paints].flatMap((paint) => paints[paint].images);
    if (waves.length === 0 || (bytes >= waveBytes && needed.some(({ path }) => !lastUses.has(path)))) {
      waves.push({ first: index, end: index, fresh: [], spent: [] });
      bytes = 0;
    }
    const wave = waves[waves.length - 1];
    wave.end++;
    for (const original of needed) {
      const image = { ...original, shrink: shrinks.get(original.path) ?? 1 };
      if (!lastUses.has(image.path)) {
        wave.fresh.push(image);
        bytes += decodedBytes([image]);
      }
      lastUses.set(image.path, { image, wave });
    }
  });
  for (const { image, wave } of lastUses.values()) wave.spent.push(image);
  return waves;
}

/** The most scratch space that decoded images take at once. */
export function peakBytes(waves: readonly Wave[]): number {
  let held = 0;
  return waves.reduce((most, { fresh, spent }) => {
    const peak = held + decodedBytes(fresh);
    held = peak - decodedBytes(spent);
    return Math.max(most, peak);
  }, 0);
}

/** Calls `bake` for each batch, with the decoded images by their originals' paths. Damaged ones are missing. */
export async function runWaves<Result>(
  waves: readonly Wave[],
  job: Job,
  bake: (batch: number, decoded: Map<string, TiledImage>) => Promise<Result>,
): Promise<Result[]> {
  const decoded = new Map<string, TiledImage>();
  const results: Result[][] = [];
  for (const { first, end, fresh, spent } of waves) {
    for (const [path, image] of await decodeImages(fresh, job)) decoded.set(path, image);
    results.push(await job.map(end - first, (index) => bake(first + index, decoded)));
    for (const { path } of spent.flatMap((image) => decoded.get(image.path) ?? [])) job.scratch.remove(path);
  }
  return results.flat();
}
