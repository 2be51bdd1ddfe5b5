import type { UpAxis, Vector } from '../packages/geometry/index.js';
import type { CutUpdate } from '../packages/refine/index.js';
import type { TextureInfo } from '../packages/sheets/index.js';
import { Camera } from './camera/camera.js';
import type { Lens, Size, Spot } from './camera/lens.js';
import { Pilot } from './camera/pilot.js';
import { along } from './camera/vectors.js';
import { Cut } from './draw/cut.js';
import { Governor } from './draw/governor.js';
import { clipOf, sightLine } from './draw/lattice.js';
import { Pacer } from './draw/pacer.js';
import { castRay, distanceToVertices } from './draw/probe.js';
import { pixelRatio, Screen } from './draw/screen.js';
import { formatValue, shownField, type Reading } from './fields/shown-field.js';
import type { ViewerModel } from './model-info.js';
import { Ruler } from './ruler.js';
import type { ViewerSettings } from './settings.js';
import type { SheetUpdate } from './texturing/gpu-layout.js';
import { SheetInbox } from './texturing/sheet-inbox.js';
import type { ModelStream } from './stream/model-stream.js';
import { Overlay } from './ui/overlay.js';

export interface StageHost {
  /** Holds the picture, and takes the gestures. */
  surface: HTMLElement;
  /** Holds the surface and the controls. */
  frame: HTMLElement;
  texture?: TextureInfo;
  settings(): ViewerSettings;
  notify(event: 'viewchange' | 'progress' | 'measure' | 'reading'): void;
  /** Nothing more can be drawn. */
  onFailure(error: Error): void;
}

/** The first step of a glide, which has no frame before it. */
const FIRST_FRAME_MILLISECONDS = 16;
const BEHIND_SURFACE = 1.01;

/** An open model on screen. It asks for frames only while something changes. */
export class Stage {
  readonly camera: Camera;
  readonly cut = new Cut();
  readonly ruler: Ruler;
  reading?: Reading;
  private readonly screen: Screen;
  private readonly sheets: SheetInbox;
  private readonly overlay: Overlay;
  private readonly pilot: Pilot;
  private readonly governor = new Governor();
  private readonly pacer = new Pacer();
  private readonly listening = new AbortController();
  private readonly resizes = new ResizeObserver(() => this.resize());
  private readonly reducedMotion = matchMedia('(prefers-reduced-motion: reduce)');
  private frameRequest?: number;
  private lastFrame?: number;
  /** Since the last drawing. */
  private lookChanged = false;
  private cutChanged = false;
  /** What was last drawn, and what the cut is refined for. They part when the cut is frozen. */
  private drawnLens?: Lens;
  private refined?: { lens: Lens; request: string };
  private up: UpAxis;
  private latestReading?: Promise<unknown>;

  constructor(
    private readonly stream: ModelStream,
    private readonly model: ViewerModel,
    private readonly host: StageHost,
  ) {
    this.sheets = new SheetInbox(stream);
    this.screen = new Screen(host.surface, {
      onRestore: () => {
        if (host.texture) this.sheets.restart();
        this.redraw();
      },
      onFailure: host.onFailure,
    });
    this.overlay = new Overlay(host.surface, model);
    this.up = this.chosenUp();
    this.camera = new Camera(model, this.up, this.size());
    this.ruler = new Ruler(() => {
      this.wake();
      host.notify('measure');
    });
    this.pilot = new Pilot(
      {
        camera: this.camera,
        settings: host.settings,
        surfaceAt: (spot) => this.surfaceAt(spot),
        clearance: () => this.clearance(),
        mark: (spot) => void this.mark(spot),
        wake: () => this.wake(),
      },
      host,
      this.listening.signal,
    );
    this.resizes.observe(host.surface);
    this.wake();
  }

  /** Whether the screen shows all that this view needs. */
  get settled(): boolean {
    return this.stream.status.settled && this.frameRequest === undefined && this.screen.renderer !== undefined;
  }

  /** Whether the model has a texture that this browser cannot draw. */
  get lacksTexture(): boolean {
    return this.host.texture !== undefined && !this.screen.drawsSheets;
  }

  /** The model's texture, if it is on show. */
  get texture(): TextureInfo | undefined {
    const settings = this.host.settings();
    const isWanted = settings.colouring === 'model' && !shownField(this.model, settings);
    return isWanted && this.screen.drawsSheets ? this.host.texture : undefined;
  }

  receiveSheets(update: SheetUpdate): void {
    this.sheets.receive(update);
    this.wake();
  }

  receive(update: CutUpdate): void {
    this.cut.receive(update);
    this.wake();
  }

  applySettings(): void {
    if (this.up !== this.chosenUp()) this.camera.setUp((this.up = this.chosenUp()));
    if (!this.host.settings().measuring) this.ruler.clear();
    this.redraw();
  }

  /** Call when the window may have changed shape. */
  resize(): void {
    const [size, old] = [this.size(), this.camera.lens.size];
    if (size.width === old.width && size.height === old.height) return;
    this.camera.resize(size);
    this.redraw();
  }

  wake(): void {
    this.frameRequest ??= requestAnimationFrame(() => {
      try {
        this.runFrame(performance.now());
      } catch (error) {
        this.host.onFailure(error as Error);
      }
    });
  }

  /** The finest data at a spot. */
  async read(spot: Spot): Promise<Reading | undefined> {
    const ray = sightLine(this.camera.lens, spot, this.host.settings().section);
    // Stopping just behind the surface on screen saves fetching the far side of the model.
    const far = Math.min(ray.far, BEHIND_SURFACE * castRay(this.cut.batches, ray, this.model));
    let t = await this.stream.pick({ ...ray, far });
    if (t === Infinity && far < ray.far) t = await this.stream.pick({ ...ray, near: far });
    return t < Infinity ? { point: along(ray.origin, ray.direction, t), values: {} } : undefined;
  }

  screenshot(background: string | undefined): Promise<Blob> {
    this.draw(this.camera.lens, performance.now());
    return this.screen.toPng(background);
  }

  dispose(): void {
    if (this.frameRequest !== undefined) cancelAnimationFrame(this.frameRequest);
    this.listening.abort();
    this.resizes.disconnect();
    this.overlay.remove();
    this.sheets.dispose();
    this.screen.dispose();
  }

  private async mark(spot: Spot): Promise<void> {
    const settings = this.host.settings();
    const readsField = shownField(this.model, settings) !== undefined;
    if (!settings.measuring && !readsField) return;
    // The stream reports why a pick failed.
    const reading = (this.latestReading = this.read(spot).catch(() => undefined));
    if (settings.measuring) void this.ruler.mark(reading.then((found) => found?.point));
    const found = await reading;
    if (!readsField || reading !== this.latestReading || this.listening.signal.aborted) return;
    this.reading = found;
    this.wake();
    this.host.notify('reading');
  }

  private size(): Size {
    const { clientWidth, clientHeight } = this.host.surface;
    return { width: clientWidth || 1, height: clientHeight || 1 };
  }

  private chosenUp(): UpAxis {
    const { up } = this.host.settings();
    return up === 'auto' ? this.model.up : up;
  }

  private redraw(): void {
    this.lookChanged = true;
    this.wake();
  }

  private surfaceAt(spot: Spot): Vector | undefined {
    const ray = sightLine(this.camera.lens, spot, this.host.settings().section);
    const t = castRay(this.cut.batches, ray, this.model);
    return t < Infinity ? along(ray.origin, ray.direction, t) : undefined;
  }

  /** Vertices alone would miss the middle of a large flat wall. */
  private clearance(): number {
    const { lens } = this.camera;
    const ahead = castRay(this.cut.batches, sightLine(lens, lens.centre, this.host.settings().section), this.model);
    const nearest = Math.min(ahead, distanceToVertices(this.cut.batches, lens.eye, this.model));
    return nearest < Infinity ? nearest : lens.pose.distance;
  }

  private runFrame(now: number): void {
    const {
      camera,
      cut,
      governor,
      host,
      pacer,
      screen: { renderer },
    } = this;
    const settings = host.settings();
    const interval = now - (this.lastFrame ?? now - FIRST_FRAME_MILLISECONDS);
    pacer.noteFrame(interval);
    this.pilot.fly(now);
    camera.advance(this.reducedMotion.matches ? Infinity : interval / 1000);
    const { lens } = camera;
    const moved = lens.pose !== this.drawnLens?.pose;
    governor.observe({ now, moved, drawn: cut.triangles, frameRate: settings.frameRate });
    if (!settings.frozen || !this.refined) this.refineFor(lens, settings);

    const isFirstPicture = cut.epoch === 0;
    const shown = renderer !== undefined && cut.advance(renderer.store, now);
    if (this.sheets.advance(renderer?.sheets) || shown) this.cutChanged = true;
    const isFinal = this.stream.status.settled && !cut.isWaiting;
    if (moved || this.lookChanged || (this.cutChanged && (isFirstPicture || isFinal || pacer.isRested(now))))
      this.draw(lens, now);
    if (shown) this.stream.acknowledge(cut.freed);
    const field = shownField(this.model, settings)?.field;
    this.overlay.draw(lens, {
      pin: field &&
        this.reading && { point: this.reading.point, text: formatValue(field, this.reading.values[field.name]) },
      measurement: this.ruler.measurement,
      frozenLens: settings.frozen ? this.refined?.lens : undefined,
    });

    const goesOn =
      this.cutChanged ||
      camera.gliding ||
      this.pilot.underWay ||
      governor.watching ||
      (cut.isWaiting && renderer !== undefined);
    this.frameRequest = undefined;
    this.lastFrame = goesOn ? now : undefined;
    if (goesOn) this.wake();
    if (moved) host.notify('viewchange');
    if (shown || !goesOn) host.notify('progress');
  }

  private draw(lens: Lens, now: number): void {
    const { cut, pacer } = this;
    if (pacer.isSlow) cut.finishMorphs();
    this.screen.draw({ cut, lens, model: this.model, texture: this.texture, settings: this.host.settings(), now });
    pacer.noteDrawing(now);
    this.drawnLens = lens;
    this.lookChanged = false;
    this.cutChanged = cut.isMorphing(now);
  }

  private refineFor(lens: Lens, settings: ViewerSettings): void {
    // A raking light is for relief that is seen head-on, which the usual metric leaves coarse.
    const view = {
      eye: lens.eye,
      target: lens.pose.target,
      up: lens.axes.up,
      ...lens.size,
      tau: settings.tau,
      goal: 'picture' as const,
      moving: this.governor.inMotion,
      clip: settings.section ? clipOf(settings.section) : undefined,
      ignoreColour: settings.colouring !== 'model',
      isotropic: settings.light !== null,
    };
    const budget = {
      triangles: Math.min(settings.triangleBudget, this.governor.affordable),
      bytes: settings.memoryBudget * 2 ** 20,
      storageBytes: settings.storageBudget * 2 ** 20,
    };
    const sheets = this.texture && {
      pixelRatio: pixelRatio(),
      unlit: !settings.light && settings.lighting !== 'studio',
    };
    const request = JSON.stringify([view, budget, sheets]);
    if (request !== this.refined?.request) this.stream.setView(view, budget, sheets);
    this.refined = { lens, request };
  }
}
