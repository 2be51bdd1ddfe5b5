import { OctolodError } from '../../packages/errors/index.js';
import { turntableOf } from '../../packages/exhibit/index.js';
import { formatValue, shownField, type Reading } from '../fields/shown-field.js';
import type { ViewerModel } from '../model-info.js';
import type { Subjects } from '../overlay/marks.js';
import type { ViewerSettings } from '../settings.js';
import type { ViewerStrings } from '../strings.js';
import { isMeasuredPoints, measure, type MeasuredPoints, type Measurement } from './measurement.js';
import { Ruler } from './ruler.js';
import { unitsOf } from './units.js';

interface Owner {
  readonly settings: ViewerSettings;
  readonly strings: ViewerStrings;
  readonly model: ViewerModel | undefined;
}

/** What a visitor's clicks have found: measurements, and a field's value. It outlasts the reopening of a model. */
export class Notebook {
  reading?: Reading;
  private readonly ruler: Ruler;
  private latestClick?: Promise<unknown>;

  constructor(
    private readonly viewer: Owner,
    private readonly notify: (event: 'measure' | 'reading') => void,
  ) {
    this.ruler = new Ruler(() => notify('measure'));
  }

  /** Copies, with their figures. */
  get measurements(): Measurement[] {
    const { settings, model } = this.viewer;
    const table = turntableOf(settings.up === 'auto' ? (model?.up ?? 'y') : settings.up);
    return this.ruler.list.map((each) => measure(structuredClone(each), table));
  }

  replace(list: readonly MeasuredPoints[]): void {
    if (!Array.isArray(list) || !list.every(isMeasuredPoints))
      throw new OctolodError('usage', 'measurements must be a list of { kind, points }, with [x, y, z] for each point');
    this.ruler.replace(list.map(({ kind, points }) => structuredClone({ kind, points })));
  }

  clear(): void {
    this.reading = this.latestClick = undefined;
    this.ruler.replace([]);
  }

  /** `read` is called only if the click means something. */
  async click(read: () => Promise<Reading | undefined>): Promise<void> {
    const { settings, model } = this.viewer;
    const readsField = shownField(model, settings) !== undefined;
    if (!settings.measuring && !readsField) return;
    // The stream reports why a pick failed.
    const reading = (this.latestClick = read().catch(() => undefined));
    if (settings.measuring)
      void this.ruler.mark(
        settings.measure,
        reading.then((found) => found?.point),
      );
    const found = await reading;
    if (!readsField || reading !== this.latestClick) return;
    this.reading = found;
    this.notify('reading');
  }

  subjects(model: ViewerModel): Omit<Subjects, 'lift'> {
    const {
      reading,
      measurements,
      viewer: { settings, strings },
    } = this;
    const field = shownField(model, settings)?.field;
    const value = (field && reading?.values[field.name]) ?? NaN;
    const text = field && !Number.isNaN(value) ? formatValue(field, value) : strings.noValue;
    return {
      measurements,
      units: unitsOf(model, settings),
      pin: field && reading && { point: reading.point, text },
      north: model.crs === undefined ? undefined : strings.north,
    };
  }
}
