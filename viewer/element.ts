import { OctolodError } from '../packages/errors/index.js';
import type { Vector } from '../packages/geometry/index.js';
import type { Fetch } from '../packages/refine/index.js';
import { isVector, parseVector, type Viewpoint } from './camera/view.js';
import { ViewerBase, type ViewerError, type ViewerEventDetails } from './events.js';
import type { Reading } from './fields/shown-field.js';
import type { ViewerModel, ViewerStats } from './model-info.js';
import type { Measurement } from './ruler.js';
import { Session } from './session.js';
import { ATTRIBUTE_SETTINGS, checkSettings, parseSetting, VIEWER_DEFAULTS, type ViewerSettings } from './settings.js';
import type { Stage } from './stage.js';
import { buildInterface, type Interface } from './ui/interface.js';

/** A file that is replaced more often than this is still being written. */
const REOPENINGS = { most: 3, milliseconds: 30_000 };

/** `<octolod-viewer src="statue.olod">`. It holds a worker and a WebGL context only while it is in a document. */
export class OctolodViewer extends ViewerBase {
  static readonly observedAttributes = ['src', 'label', 'eye', 'target', ...Object.keys(ATTRIBUTE_SETTINGS)];

  readonly #interface: Interface;
  #settings = VIEWER_DEFAULTS;
  #fetch?: Fetch;
  #file?: Blob;
  #session?: Session;
  /** Where the next stage starts. */
  #view: Partial<Viewpoint> = {};
  /** Whether the view and the tools were set for a model, so that they do not suit another. */
  #hasShownModel = false;
  #opening = false;
  #reopenedAt: number[] = [];
  #waiters: { resolve: () => void; reject: (error: Error) => void }[] = [];
  readonly #retryWhenOnline = (): void => this.retry();

  constructor() {
    super();
    this.#interface = buildInterface(this);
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
    if (changesRoute || !this.#stage) this.#reopen();
  }

  get settings(): Readonly<ViewerSettings> {
    return this.#settings;
  }

  /** Missing until a model has opened. Setting it moves the camera at once. */
  get view(): Viewpoint | undefined {
    return this.#stage?.camera.view;
  }

  set view(view: Partial<Viewpoint> | undefined) {
    const { eye, target } = view ?? {};
    if ([eye, target].some((point) => point !== undefined && !isVector(point)))
      throw new OctolodError('usage', 'eye and target must each be three numbers');
    this.#view = { eye, target };
    this.#stage?.camera.lookAt(this.#view);
    this.#stage?.camera.arrive();
    this.#stage?.wake();
  }

  get model(): ViewerModel | undefined {
    return this.#session?.model;
  }

  get stats(): ViewerStats {
    return this.#session?.stats ?? { triangles: 0, bytesFetched: 0, requests: 0, residentBytes: 0 };
  }

  get measurement(): Measurement {
    return this.#stage?.ruler.measurement ?? { points: [] };
  }

  /** Where the visitor last clicked while a field was on show. */
  get reading(): Reading | undefined {
    return this.#stage?.reading;
  }

  /** Why this browser shows less than the model has. */
  get warning(): string | undefined {
    return this.#stage?.lacksTexture
      ? 'this browser has no WebGL 2, so it shows only rough colours of the texture'
      : undefined;
  }

  /** Why the model, or some of its detail, is missing. */
  get error(): ViewerError | undefined {
    return this.#session?.error;
  }

  configure(changes: Partial<ViewerSettings>): void {
    checkSettings(changes);
    this.#settings = Object.freeze({ ...this.#settings, ...structuredClone(changes) });
    this.#stage?.applySettings();
    this.#emit('settingschange', this.#settings);
  }

  /** Shows another model, from its first view. A local file is read by slices, and goes nowhere. */
  open(source: string | Blob): void {
    for (const name of ['eye', 'target', 'label', 'up', 'field', 'field-range']) this.removeAttribute(name);
    this.configure({ up: 'auto', field: null, fieldRange: null });
    if (typeof source === 'string') return this.setAttribute('src', source);
    this.removeAttribute('src');
    this.#changeModel(source);
  }

  /** Glides back to the view of the whole model. */
  reset(): void {
    this.#stage?.camera.goHome();
    this.#stage?.wake();
  }

  /** After an error, asks again for what is missing. */
  retry(): void {
    if (this.error && !this.#session?.resume()) this.#reopen();
    this.#report('progress');
  }

  /** Resolves when the screen shows all that the view needs, and rejects with `error` if it cannot. */
  settled(): Promise<void> {
    this.#stage?.resize();
    return new Promise((resolve, reject) => {
      this.#waiters.push({ resolve, reject });
      this.#answerWaiters();
    });
  }

  /** The point of the finest data under a spot, given in CSS pixels from the element's top left. */
  async pick(x: number, y: number): Promise<Vector | undefined> {
    return (await this.read(x, y))?.point;
  }

  /** As `pick`, with the value of each field at that point. */
  async read(x: number, y: number): Promise<Reading | undefined> {
    return this.#requireStage().read({ x, y });
  }

  /** A PNG of the model as it is on screen, without the controls. It waits for the texture that the view needs. */
  async screenshot({ transparent = false } = {}): Promise<Blob> {
    if (this.#stage?.texture) await this.#settledOrMoved();
    return this.#requireStage().screenshot(transparent ? undefined : getComputedStyle(this).backgroundColor);
  }

  connectedCallback(): void {
    // A page may set these before the element is defined, and they then hide its accessors.
    for (const name of ['fetch', 'src', 'view']) {
      const early = Object.getOwnPropertyDescriptor(this, name);
      if (early && Reflect.deleteProperty(this, name)) Reflect.set(this, name, early.value);
    }
    addEventListener('online', this.#retryWhenOnline);
    this.#reopen();
  }

  disconnectedCallback(): void {
    removeEventListener('online', this.#retryWhenOnline);
    this.#close();
    for (const { reject } of this.#waiters.splice(0)) reject(new OctolodError('aborted', 'the viewer was removed'));
  }

  attributeChangedCallback(name: string, _: string | null, text: string | null): void {
    if (name === 'src') this.#changeModel(undefined);
    else if (name === 'eye' || name === 'target') this.view = this.#viewFromAttributes();
    else if (name === 'label') this.#interface.refresh();
    else this.configure(parseSetting(ATTRIBUTE_SETTINGS[name], text));
  }

  get #stage(): Stage | undefined {
    return this.#session?.stage;
  }

  #requireStage(): Stage {
    if (!this.#stage) throw new OctolodError('usage', 'no model is open: wait for the load event, or for settled()');
    return this.#stage;
  }

  /** A view that keeps moving never settles. */
  async #settledOrMoved(): Promise<void> {
    const view = JSON.stringify(this.view);
    const done = new AbortController();
    await new Promise<unknown>((resolve) => {
      this.addEventListener('viewchange', () => JSON.stringify(this.view) !== view && resolve(undefined), done);
      this.settled().then(resolve, resolve);
    });
    done.abort();
  }

  #viewFromAttributes(): Partial<Viewpoint> {
    return { eye: parseVector(this.getAttribute('eye')), target: parseVector(this.getAttribute('target')) };
  }

  #changeModel(file: Blob | undefined): void {
    this.#file = file;
    this.#reopen();
    if (!this.#hasShownModel) return;
    this.#hasShownModel = false;
    this.#view = this.#viewFromAttributes();
    this.configure({ section: null, frozen: false, measuring: false });
  }

  #close(): void {
    const camera = this.#stage?.camera;
    if (camera) this.#view = camera.atHome ? {} : camera.view;
    this.#session?.close();
    this.#session = undefined;
  }

  /** Waits for the running script, which may be about to set `fetch` or other attributes. */
  #reopen(): void {
    this.#close();
    if (this.#opening) return;
    this.#opening = true;
    queueMicrotask(() => {
      this.#opening = false;
      const source = this.#file ?? this.src;
      if (this.isConnected && source) this.#startSession(source);
      this.#report('progress');
    });
  }

  #startSession(source: string | Blob): void {
    const { surface, frame } = this.#interface;
    this.#session = new Session({
      surface,
      frame,
      settings: () => this.#settings,
      fetch: this.#fetch && ((url, init) => (this.#fetch ?? fetch)(url, init)),
      notify: (event) => this.#report(event),
      onReplaced: () => {
        const now = performance.now();
        this.#reopenedAt = [...this.#reopenedAt.filter((time) => now - time < REOPENINGS.milliseconds), now];
        if (this.#reopenedAt.length <= REOPENINGS.most) this.#reopen();
        return this.#opening;
      },
    });
    this.#session.open(source);
  }

  #report(event: Exclude<keyof ViewerEventDetails, 'settingschange'>): void {
    if (event === 'load') {
      this.#hasShownModel = true;
      this.view = this.#view;
    }
    const details = {
      load: this.model,
      error: this.error,
      progress: this.stats,
      viewchange: this.view,
      measure: this.measurement,
      reading: this.reading,
    };
    this.#emit(event, details[event]);
    this.#answerWaiters();
  }

  #emit(event: keyof ViewerEventDetails, detail: unknown): void {
    const waiting = this.#opening || this.#session?.settled === false;
    this.#interface.refresh(waiting);
    this.dispatchEvent(new CustomEvent(event, { detail }));
  }

  #answerWaiters(): void {
    const { error } = this;
    const hasSource = this.#file !== undefined || this.src !== '';
    if (hasSource && !this.#session?.settled) return;
    for (const { resolve, reject } of this.#waiters.splice(0)) {
      if (error) reject(error);
      else resolve();
    }
  }
}
