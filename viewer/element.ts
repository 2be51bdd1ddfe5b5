import { OctolodError } from '../packages/errors/index.js';
import {
  isVector,
  STANDARD_VIEWS,
  type StandardView,
  type TourStop,
  type Viewpoint,
} from '../packages/exhibit/index.js';
import type { Vector } from '../packages/geometry/index.js';
import type { Fetch } from '../packages/refine/index.js';
import { showStop } from './annotations/tour-panel.js';
import { TourState } from './annotations/tour-state.js';
import type { Spot } from './camera/lens.js';
import { ViewerBase, type ViewerError, type ViewerEventDetails } from './events.js';
import type { Reading } from './fields/shown-field.js';
import type { MeasuredPoints, Measurement } from './measuring/measurement.js';
import { Notebook } from './measuring/notebook.js';
import { forgetModel, rememberModel, viewInAttributes } from './model-attributes.js';
import type { ViewerModel, ViewerStats } from './model-info.js';
import { Opener } from './opener.js';
import type { ScreenshotOptions } from './overlay/picture.js';
import { Photographer } from './overlay/photographer.js';
import { profileFile } from './section/profile.js';
import { ATTRIBUTE_SETTINGS, checkSettings, parseSetting, VIEWER_DEFAULTS, type ViewerSettings } from './settings.js';
import type { Stage } from './stage.js';
import { completeStrings, parseStrings, VIEWER_STRINGS, type ViewerStrings } from './strings.js';
import { Interface } from './ui/interface.js';

const OTHER_ATTRIBUTES = ['src', 'label', 'alt', 'poster', 'loading', 'eye', 'target', 'tools', 'strings'];

/**
 * Shows an `.olod` file. It holds a worker and a WebGL context only while it is in a document.
 *
 * @example
 * const viewer = document.createElement('octolod-viewer');
 * viewer.src = 'statue.olod';
 * document.body.append(viewer);
 * await viewer.settled();
 */
export class OctolodViewer extends ViewerBase {
  static readonly observedAttributes = [...OTHER_ATTRIBUTES, ...Object.keys(ATTRIBUTE_SETTINGS)];

  #settings = VIEWER_DEFAULTS;
  #strings = VIEWER_STRINGS;
  #fetch?: Fetch;
  readonly #tour = new TourState();
  /** Whether the view and the tools were set for a model, so that they do not suit another. */
  #hasShownModel = false;
  /** Restores the last model that was on screen before `open`. */
  #restore?: () => void;
  readonly #retryWhenOnline = (): void => this.retry();
  readonly #photographer = new Photographer(this, () => this.#requireStage());
  readonly #notebook: Notebook = new Notebook(this, (event) => {
    this.#stage?.wake();
    this.#report(event);
  });
  readonly #opener: Opener = new Opener(this, () => ({
    surface: this.#interface.surface,
    frame: this.#interface.frame,
    scrollGuard: this.#interface.scrollGuard,
    settings: () => this.#settings,
    obstacles: () => this.#interface.obstacles(),
    subjects: (model) => ({ ...this.#notebook.subjects(model), lift: this.#interface.gaugeLift }),
    fetch: this.#fetch && ((url, init) => (this.#fetch ?? fetch)(url, init)),
    notify: (event) => this.#report(event),
    onClick: (spot) => {
      void this.#notebook.click(() => this.read(spot.x, spot.y));
      this.#emit('surfaceclick', spot);
    },
  }));
  readonly #interface: Interface = new Interface(this);

  constructor() {
    super();
    this.#interface.rebuild();
  }

  get src(): string {
    return this.getAttribute('src') ?? '';
  }

  set src(url: string) {
    this.setAttribute('src', url);
  }

  /** Makes every request for the model, as for signed URLs or credentials. */
  get fetch(): Fetch | undefined {
    return this.#fetch;
  }

  set fetch(replacement: Fetch | undefined) {
    const changesRoute = !replacement !== !this.#fetch;
    this.#fetch = replacement;
    if (changesRoute || !this.#stage) this.#opener.reopen();
  }

  get settings(): Readonly<ViewerSettings> {
    return this.#settings;
  }

  /** Every text of the interface. Set any of them, and the rest stay English. */
  get strings(): Readonly<ViewerStrings> {
    return this.#strings;
  }

  set strings(changes: Partial<ViewerStrings> | string | undefined) {
    this.#strings = typeof changes === 'string' ? parseStrings(changes) : completeStrings(changes);
    this.#interface.rebuild();
    this.#stage?.wake();
  }

  /** Missing until a model has opened. Setting it moves the camera at once. */
  get view(): Viewpoint | undefined {
    return this.#stage?.camera.view;
  }

  set view(view: Partial<Viewpoint> | undefined) {
    this.glideTo(view ?? {});
    this.#stage?.camera.arrive();
  }

  get model(): ViewerModel | undefined {
    return this.#opener.session?.model;
  }

  get stats(): ViewerStats {
    return this.#opener.session?.stats ?? { triangles: 0, bytesFetched: 0, requests: 0, residentBytes: 0 };
  }

  /** The latest of `measurements`. */
  get measurement(): Measurement {
    return this.measurements.at(-1) ?? { points: [] };
  }

  get measurements(): Measurement[] {
    return this.#notebook.measurements;
  }

  set measurements(list: readonly MeasuredPoints[]) {
    this.#notebook.replace(list);
  }

  /** Annotations and saved views, shown as numbered pins and a tour. */
  get tour(): readonly TourStop[] {
    return this.#tour.stops;
  }

  set tour(stops: readonly TourStop[]) {
    this.#tour.replace(stops);
    this.#report('tourchange');
  }

  /** The index of the stop on show, or -1. Setting it goes there. */
  get tourStop(): number {
    return this.#tour.index;
  }

  set tourStop(index: number) {
    const stop = this.#tour.goTo(index);
    if (stop) showStop(this, stop);
    this.#report('tourchange');
  }

  /** Where the visitor last clicked while a field was on show. */
  get reading(): Reading | undefined {
    return this.#notebook.reading;
  }

  /** Why this browser shows less than the model has. */
  get warning(): string | undefined {
    return this.#stage?.lacksTexture ? this.#strings.lacksTexture : undefined;
  }

  /** Why the model, or some of its detail, is missing. */
  get error(): ViewerError | undefined {
    return this.#opener.session?.error;
  }

  get canGoBack(): boolean {
    return this.#restore !== undefined;
  }

  configure(changes: Partial<ViewerSettings>): void {
    checkSettings(changes);
    const stopsMeasuring = this.#settings.measuring && changes.measuring === false;
    this.#settings = Object.freeze({ ...this.#settings, ...structuredClone(changes) });
    if (stopsMeasuring) this.#notebook.replace([]);
    this.#stage?.applySettings();
    this.#emit('settingschange', this.#settings);
  }

  /** Shows another model, from its first view. A local file is read by slices, and goes nowhere. */
  open(source: string | Blob): void {
    if (this.#stage) this.#restore = rememberModel(this, this.#opener.source);
    forgetModel(this);
    if (typeof source === 'string') return this.setAttribute('src', source);
    this.removeAttribute('src');
    this.#changeModel(source);
  }

  /** Returns to the model that was on screen before `open`, as it was. */
  goBack(): void {
    this.#restore?.();
    this.#restore = undefined;
  }

  /** Glides to a view of the whole model: the first one, or from a side. */
  reset(side?: StandardView): void {
    this.#stage?.camera.goHome(typeof side === 'string' && Object.hasOwn(STANDARD_VIEWS, side) ? side : undefined);
    this.#stage?.wake();
  }

  glideTo({ eye, target }: Partial<Viewpoint>): void {
    if ([eye, target].some((point) => point !== undefined && !isVector(point)))
      throw new OctolodError('usage', 'eye and target must each be three numbers');
    this.#opener.view = { eye, target };
    this.#stage?.camera.lookAt({ eye, target });
    this.#stage?.wake();
  }

  /** After an error, asks again for what is missing. */
  retry(): void {
    if (this.error && !this.#opener.session?.resume()) this.#opener.reopen();
    this.#report('progress');
  }

  /** Resolves when the screen shows all that the view needs, and rejects with `error` if it cannot. */
  settled(): Promise<void> {
    this.#stage?.resize();
    return this.#opener.settled();
  }

  /** The point of the finest data under a spot, given in CSS pixels from the element's top left. */
  async pick(x: number, y: number): Promise<Vector | undefined> {
    return (await this.read(x, y))?.point;
  }

  /** As `pick`, with the value of each field at that point. */
  async read(x: number, y: number): Promise<Reading | undefined> {
    return this.#requireStage().inspector.read({ x, y });
  }

  /** Where a point is, in CSS pixels from the element's top left. Undefined behind the eye, or with no model. */
  project(point: Vector): Spot | undefined {
    if (!isVector(point))
      throw new OctolodError('usage', `a point must be three numbers, got ${JSON.stringify(point)}`);
    const lens = this.#stage?.camera.lens;
    return lens?.faces(point) ? lens.spotOf(point) : undefined;
  }

  /** Whether a point is neither behind the eye, nor behind the model, nor cut away. */
  sees(point: Vector): boolean {
    return this.project(point) !== undefined && this.#requireStage().inspector.sees(point);
  }

  /** The section at full resolution, as a drawing. Undefined if there is none, or it misses the model. */
  async profile(format: 'svg' | 'dxf'): Promise<Blob | undefined> {
    const { inspector } = this.#requireStage();
    const unit = this.#settings.unit ?? this.model?.unit;
    return inspector.plane && profileFile({ ...(await inspector.profile(inspector.plane)), unit }, format);
  }

  /** A PNG of the model, without the controls. */
  screenshot(options: ScreenshotOptions = {}): Promise<Blob> {
    return this.#photographer.take(options);
  }

  connectedCallback(): void {
    // A page may set these before the element is defined, and they then hide its accessors.
    for (const name of ['fetch', 'src', 'view', 'strings', 'measurements', 'tour']) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early.value);
    }
    addEventListener('online', this.#retryWhenOnline);
    this.#opener.reopen();
  }

  disconnectedCallback(): void {
    removeEventListener('online', this.#retryWhenOnline);
    this.#opener.leave();
  }

  attributeChangedCallback(name: string, _: string | null, text: string | null): void {
    if (Object.hasOwn(ATTRIBUTE_SETTINGS, name)) this.configure(parseSetting(ATTRIBUTE_SETTINGS[name], text));
    else if (name === 'src') this.#changeModel(undefined);
    else if (name === 'eye' || name === 'target') this.view = viewInAttributes(this);
    else if (name === 'strings') this.strings = text ?? undefined;
    else if (name === 'tools') this.#interface.rebuild();
    else if (name === 'loading' && !this.#opener.session) this.#opener.reopen();
    else this.#interface.refresh();
  }

  get #stage(): Stage | undefined {
    return this.#opener.session?.stage;
  }

  #requireStage(): Stage {
    if (!this.#stage) throw new OctolodError('usage', 'no model is open: wait for the load event, or for settled()');
    return this.#stage;
  }

  #changeModel(file: Blob | undefined): void {
    this.#opener.file = file;
    this.#opener.reopen();
    if (!this.#hasShownModel) return;
    this.#hasShownModel = false;
    this.#opener.view = viewInAttributes(this);
    this.#tour.index = -1;
    this.#notebook.clear();
    this.configure({ ...parseSetting('section', this.getAttribute('section')), frozen: false, measuring: false });
  }

  #report(event: Exclude<keyof ViewerEventDetails, 'settingschange' | 'surfaceclick'>): void {
    if (event === 'load') {
      this.#hasShownModel = true;
      // The first view keeps clear of the controls, so they must be laid out first.
      this.#interface.refresh();
      this.view = this.#opener.view;
    }
    const details = {
      load: () => this.model,
      error: () => this.error,
      progress: () => this.stats,
      viewchange: () => this.view,
      measure: () => this.measurement,
      reading: () => this.reading,
      tourchange: () => this.tourStop,
    };
    this.#emit(event, details[event]());
    // A listener may have added a tour, whose panel takes room too.
    if (event === 'load' && this.#stage?.camera.atHome) this.view = {};
    this.#opener.answerWaiters();
  }

  #emit(event: keyof ViewerEventDetails, detail: unknown): void {
    this.#interface.refresh(this.#opener.state);
    this.dispatchEvent(new CustomEvent(event, { detail }));
  }
}
