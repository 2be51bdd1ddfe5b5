import type { Vector } from '../packages/geometry/index.js';
import { distance } from './camera/vectors.js';

/** In the model's coordinates, on its finest data. */
export interface Measurement {
  /** None, one or two. */
  points: Vector[];
  /** Once there are two. */
  distance?: number;
}

/** Collects the two ends of a measurement. A third point starts the next. */
export class Ruler {
  measurement: Measurement = { points: [] };
  private queue: Promise<unknown> = Promise.resolve();
  private clearings = 0;

  constructor(private readonly onChange: () => void) {}

  /** Points count in the order of the clicks, whichever is found first. */
  async mark(picking: Promise<Vector | undefined>): Promise<void> {
    const { clearings } = this;
    const [point] = await (this.queue = Promise.all([picking, this.queue]));
    if (!point || clearings !== this.clearings) return;
    const { points } = this.measurement;
    this.measurement =
      points.length === 1 ? { points: [points[0], point], distance: distance(points[0], point) } : { points: [point] };
    this.onChange();
  }

  clear(): void {
    this.clearings++;
    if (this.measurement.points.length === 0) return;
    this.measurement = { points: [] };
    this.onChange();
  }
}
