import { MEGABYTE, RunWriter, type Arena, type Records, type Run, type RunShape } from '../../disk/index.js';
import type { MeshPart } from '../../mesh-io/index.js';
import { Projector, type FragmentVisitor, type Projection } from './projector.js';
import { TARGET_BYTES, Targets } from './targets.js';

/** The image is put together in bands of this many rows of texels. */
export const BAND_ROWS = 64;
/** A chart's edge is repeated for this many texels, so a band also gets so many rows of the bands beside it. */
export const HALO = 2;
/** A fragment on disk: its sample, the bits of its depth, and its value. */
export const FRAGMENT_WORDS = 3;
/** A value is three channels of ten bits, each 4 times a byte. */
export const CHANNEL_BITS = 10;
export const CHANNEL_SCALE = 4;

const BUFFER_BYTES = 2 * MEGABYTE;
const FEWEST_TARGETS = 2 ** 12;

/** What every task that draws a part of the source takes. */
export interface DrawInput {
  part: MeshPart;
  /** `TARGET` records. */
  targets: Records;
  projection: Projection;
  prefix: string;
}

export const fragmentShape = ({ size }: Projection): RunShape => ({
  words: FRAGMENT_WORDS,
  bins: Math.ceil(size / BAND_ROWS),
});

/** Writes fragments to the bins of their bands. */
export class FragmentWriter {
  /** Set this to the red, green and blue of a fragment, from 0 to 255, and call `add`. */
  readonly rgb = new Float64Array(3);
  private readonly writer: RunWriter;
  private readonly rowSamples: number;
  private readonly size: number;

  constructor({ projection, prefix }: DrawInput, arena: Arena) {
    const capacity = Math.floor(BUFFER_BYTES / (4 * FRAGMENT_WORDS + 6));
    this.writer = new RunWriter(prefix, { ...fragmentShape(projection), capacity }, arena);
    this.size = projection.size;
    this.rowSamples = projection.size * projection.samples ** 2;
  }

  add(sample: number, depthBits: number): void {
    const { writer } = this;
    let value = 0;
    for (let channel = 0; channel < 3; channel++)
      value |= (CHANNEL_SCALE * Math.max(0, Math.min(255, this.rgb[channel])) + 0.5) << (CHANNEL_BITS * channel);
    const row = Math.floor(sample / this.rowSamples),
      last = Math.min(this.size - 1, row + HALO);
    for (let band = Math.floor(Math.max(0, row - HALO) / BAND_ROWS); BAND_ROWS * band <= last; band++) {
      const at = writer.reserve(band);
      writer.records[at] = sample;
      writer.records[at + 1] = depthBits;
      writer.records[at + 2] = value;
    }
  }

  finish(): Run[] {
    return this.writer.finish();
  }
}

/**
 * Calls `read` to draw the source's part, once for each batch of targets that fits beside the `readerBytes` that it
 * takes. The fragments are the same however many batches there are.
 */
export async function drawOntoTargets(
  { targets, projection }: DrawInput,
  { visitor, readerBytes, arena }: { visitor: FragmentVisitor; readerBytes: number; arena: Arena },
  read: (projector: Projector) => Promise<unknown>,
): Promise<void> {
  const room = Math.max(FEWEST_TARGETS, Math.floor((arena.available - readerBytes - MEGABYTE) / TARGET_BYTES));
  // A target's gutter reaches a few texels further than its face, which `reach` allows for.
  const { reach } = projection;
  const mark = arena.mark();
  for (let from = 0; from < targets.count; from += room) {
    const batch = new Targets(targets, { from, to: Math.min(targets.count, from + room), reach }, arena);
    await read(new Projector(batch, projection, visitor));
    arena.release(mark);
  }
}

/** Sets `rgb` to a blend of three packed colours. */
export function blendColours(
  colours: Uint32Array,
  at: number,
  step: number,
  weights: Float64Array,
  rgb: Float64Array,
): void {
  for (let channel = 0, shift = 0; channel < 3; channel++, shift += 8) {
    rgb[channel] =
      weights[0] * ((colours[at] >> shift) & 255) +
      weights[1] * ((colours[at + step] >> shift) & 255) +
      weights[2] * ((colours[at + 2 * step] >> shift) & 255);
  }
}

/** Sets `normal` to the unit normal of the triangle of nine coordinates, and returns its area. */
export function faceNormal(p: Float64Array, normal: Float64Array): number {
  for (let axis = 0; axis < 3; axis++) {
    const i = (axis + 1) % 3,
      j = (axis + 2) % 3;
    normal[axis] = (p[i + 3] - p[i]) * (p[j + 6] - p[j]) - (p[j + 3] - p[j]) * (p[i + 6] - p[i]);
  }
  const length = Math.sqrt(normal[0] * normal[0] + normal[1] * normal[1] + normal[2] * normal[2]);
  for (let axis = 0; axis < 3; axis++) normal[axis] /= length || 1;
  return length / 2;
}
