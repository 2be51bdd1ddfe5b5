import { distance } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { isOpenEnded, POINTS_NEEDED, type MeasuredPoints, type MeasureKind } from './measurement.js';

/** Collects clicked points into measurements. The last one in the list takes further points until it is complete. */
export class Ruler {
  list: readonly MeasuredPoints[] = [];
  private queue: Promise<unknown> = Promise.resolve();
  private replacements = 0;

  constructor(private readonly onChange: () => void) {}

  /** Points count in the order of the clicks, whichever is found first. */
  async mark(kind: MeasureKind, picking: Promise<Vector | undefined>): Promise<void> {
    const { replacements } = this;
    const [point] = await (this.queue = Promise.all([picking, this.queue]));
    if (!point || replacements !== this.replacements) return;
    const last = this.list.at(-1) ?? { kind, points: [] };
    const [earlier, count] = [this.list.slice(0, -1), last.points.length];
    const isComplete = count >= POINTS_NEEDED[last.kind ?? 'distance'];
    const goesOn = (last.kind ?? 'distance') === kind && (isOpenEnded(kind) || !isComplete);
    if (!goesOn) this.list = [...earlier, ...(isComplete ? [last] : []), { kind, points: [point] }];
    else if (count === 0 || distance(point, last.points[count - 1]) > 0)
      this.list = [...earlier, { kind, points: [...last.points, point] }];
    // A double click ends a path or an area.
    else if (isComplete) this.list = [...this.list, { kind, points: [] }];
    this.onChange();
  }

  /** Also drops the points that are still being looked for. */
  replace(list: readonly MeasuredPoints[]): void {
    this.replacements++;
    if (list.length === 0 && this.list.length === 0) return;
    this.list = list;
    this.onChange();
  }
}
