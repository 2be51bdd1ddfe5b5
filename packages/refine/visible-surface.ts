import { EYE, FORWARD, MOST_DEPTH_SAMPLES, PIXELS_PER_RADIAN, RIGHT, UP } from './camera.js';
import { DEPTH_SAMPLE_LAYOUT } from './kernel-exports.js';
import type { RefineKernel } from './kernel.js';
import type { ScreenMetric } from './screen-metric.js';

/** Pixels from one sample to the next, unless the view is too large for that. A moving view is drawn often. */
const SPACING = { still: 5, moving: 10 };

/** A point of the surface in sight, in lattice units. One object is reused for all. */
export interface SurfaceSample {
  readonly position: Float64Array;
  /** The unit normal of its triangle, on the eye's side. */
  readonly normal: Float64Array;
  /** The size of a pixel at its depth. */
  unitsPerPixel: number;
}

/** A small picture of the nearest surface, drawn in software from all that is resident. It is right to a few pixels. */
export class VisibleSurface {
  /** Counts the drawings. */
  revision = 0;
  /** Pixels from one sample to the next. */
  spacing = SPACING.still;
  private columns = 0;
  private rows = 0;
  private address = 0;
  private camera: Float64Array = new Float64Array();

  constructor(private readonly wasm: RefineKernel) {}

  /** The depth of the nearest sample, in lattice units, or Infinity. */
  get nearest(): number {
    const { samples } = this;
    let nearness = 0;
    for (let at = DEPTH_SAMPLE_LAYOUT.word.nearness; at < samples.length; at += DEPTH_SAMPLE_LAYOUT.words)
      nearness = Math.max(nearness, samples[at]);
    return 1 / nearness;
  }

  /** Whether most of what is in sight is the backs of triangles, as in a mesh that is inside out. */
  get showsBacks(): boolean {
    const { samples } = this;
    let sum = 0;
    for (let at = DEPTH_SAMPLE_LAYOUT.word.side; at < samples.length; at += DEPTH_SAMPLE_LAYOUT.words)
      sum += samples[at];
    return sum < 0;
  }

  private get samples(): Float32Array {
    return new Float32Array(
      this.wasm.memory.buffer,
      this.address,
      DEPTH_SAMPLE_LAYOUT.words * this.columns * this.rows,
    );
  }

  /** @internal The kernel must be aimed by the same metric. */
  draw({ camera, width, height, moving }: ScreenMetric): void {
    const count = (pixels: number): number => Math.ceil(pixels / this.spacing);
    this.spacing = SPACING[moving ? 'moving' : 'still'];
    while (count(width) * count(height) > MOST_DEPTH_SAMPLES) this.spacing *= 1.1;
    [this.columns, this.rows] = [count(width), count(height)];
    this.address = this.wasm.exports.drawDepthPicture(this.columns, this.rows, this.spacing);
    this.camera = camera;
    this.revision++;
  }

  /** Visits the samples that show a surface. */
  visit(visitor: (sample: SurfaceSample) => void): void {
    const { samples, camera, columns, rows } = this,
      { word, words } = DEPTH_SAMPLE_LAYOUT;
    const sample = { position: new Float64Array(3), normal: new Float64Array(3), unitsPerPixel: 0 };
    const focal = camera[PIXELS_PER_RADIAN] / this.spacing;
    for (let row = 0, at = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++, at += words) {
        const nearness = samples[at + word.nearness];
        if (nearness === 0) continue;
        // The sample is at (x, y, 1) / nearness in view space, on the plane of the points p with (a, b, c) · p = 1.
        const x = (column - (columns - 1) / 2) / focal,
          y = (row - (rows - 1) / 2) / focal;
        const a = focal * samples[at + word.perColumn],
          b = focal * samples[at + word.perRow],
          c = nearness - a * x - b * y;
        const towardEye = -1 / Math.sqrt(a * a + b * b + c * c);
        for (let axis = 0; axis < 3; axis++) {
          const right = camera[RIGHT + axis],
            up = camera[UP + axis],
            forward = camera[FORWARD + axis];
          sample.position[axis] = camera[EYE + axis] + (x * right + y * up + forward) / nearness;
          sample.normal[axis] = towardEye * (a * right + b * up + c * forward);
        }
        sample.unitsPerPixel = 1 / (nearness * camera[PIXELS_PER_RADIAN]);
        visitor(sample);
      }
    }
  }
}
