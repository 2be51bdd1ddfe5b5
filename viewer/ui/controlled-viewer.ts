import type { StandardView, TourStop, Viewpoint } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { Spot } from '../camera/lens.js';
import type { TypedEvents, ViewerError } from '../events.js';
import type { Reading } from '../fields/shown-field.js';
import type { MeasuredPoints, Measurement } from '../measuring/measurement.js';
import type { ViewerModel, ViewerStats } from '../model-info.js';
import type { ScreenshotOptions } from '../overlay/picture.js';
import type { ViewerSettings } from '../settings.js';
import type { ViewerStrings } from '../strings.js';

/** The part of `<octolod-viewer>` that its controls use. It is all public, so a page can build its own. */
export type ControlledViewer = TypedEvents & HTMLElement & ViewerMembers;

interface ViewerMembers {
  readonly settings: Readonly<ViewerSettings>;
  readonly strings: Readonly<ViewerStrings>;
  readonly view: Viewpoint | undefined;
  readonly model: ViewerModel | undefined;
  readonly stats: ViewerStats;
  readonly measurement: Measurement;
  get measurements(): Measurement[];
  set measurements(list: readonly MeasuredPoints[]);
  tour: readonly TourStop[];
  tourStop: number;
  readonly reading: Reading | undefined;
  readonly warning: string | undefined;
  readonly error: ViewerError | undefined;
  readonly canGoBack: boolean;
  configure(changes: Partial<ViewerSettings>): void;
  open(source: string | Blob): void;
  goBack(): void;
  reset(side?: StandardView): void;
  glideTo(view: Partial<Viewpoint>): void;
  retry(): void;
  settled(): Promise<void>;
  pick(x: number, y: number): Promise<Vector | undefined>;
  project(point: Vector): Spot | undefined;
  sees(point: Vector): boolean;
  profile(format: 'svg' | 'dxf'): Promise<Blob | undefined>;
  screenshot(options?: ScreenshotOptions): Promise<Blob>;
}
