import type { Frame } from '../packages/exhibit/index.js';
import type { UpAxis } from '../packages/geometry/index.js';
import type { CutUpdate } from '../packages/refine/index.js';
import type { TextureInfo } from '../packages/sheets/index.js';
import { Camera } from './camera/camera.js';
import type { Lens, Size, Spot } from './camera/lens.js';
import { Pilot, type PilotHost } from './camera/pilot.js';
import { offerContext } from './draw/context-pool.js';
import { Cut } from './draw/cut.js';
import { Governor } from './draw/governor.js';
import { Pacer } from './draw/pacer.js';
import type { Scene } from './draw/renderer.js';
import { pixelRatio, Screen } from './draw/screen.js';
import { shownField } from './fields/shown-field.js';
import { Inspector } from './inspector.js';
import type { ViewerModel } from './model-info.js';
import { marksFor, type Subjects } from './overlay/marks.js';
import { Overlay } from './overlay/overlay.js';
import { blankPicture, pictureSize, tilesOf, toPng } from './overlay/picture.js';
import type { ViewerSettings } from './settings.js';
import type { ModelStream } from './stream/model-stream.js';
import { viewRequest } from './stream/view-request.js';
import type { SheetUpdate } from './texturing/gpu-layout.js';
import { SheetInbox } from './texturing/sheet-inbox.js';

export interface StageHost extends PilotHost {
  texture?: TextureInfo;
  settings(): ViewerSettings;
  /** What the first view must keep clear of. */
  obstacles(): Pick<Frame, 'foot' | 'caption'>;
  /** What to draw over the model. */
  subjects(model: ViewerModel): Subjects;
  onClick(spot: Spot): void;
  notify(event: 'viewchange' | 'progress'): void;
  /** Nothing more can be drawn. */
  onFailure(error: Error): void;
}

/** The first step of a glide, which has no frame before it. */
const FIRST_FRAME_MILLISECONDS = 16;

/** An open model on screen. It asks for frames only while something changes. */
export class Stage {
  readonly camera: Camera;
  readonly cut = new Cut();
  readonly inspector: Inspector;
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
  private lookChanged = true;
  private cutChanged = false;
  /** What was last drawn, and what the cut is refined for. They part when the cut is frozen. */
  private drawnLens?: Lens;
  private refined?: { lens: Lens; request: string; field: string | null };
  /** A picture that is being refined for, in place of the screen. */
  private exposure?: { lens: Lens; size: Size };
  private up: UpAxis;
  private showsBacks = false;

  constructor(
    private readonly stream: ModelStream,
    private readonly model: ViewerModel,
    private readonly host: StageHost,
  ) {
    const { settings } = host;
    this.sheets = new SheetInbox(stream);
    this.screen = new Screen(host.surface, {
      onRestore: () => {
        if (host.texture && this.drawnLens) this.sheets.restart();
        this.redraw();
      },
      onFailure: host.onFailure,
      isIdle: () => this.settled,
      draw: () => this.screen.draw(this.sceneFor(this.drawnLens ?? this.camera.lens, performance.now())),
      wake: () => this.wake(),
    });
    this.overlay = new Overlay(host.surface);
    this.up = this.chosenUp();
    const camera = (this.camera = new Camera(model, { up: this.up, window: this.window(), obstacles: host.obstacles }));
    this.inspector = new Inspector({ stream, model, cut: this.cut, camera, settings });
    const cockpit = { camera, settings, inspector: this.inspector, click: host.onClick, wake: () => this.wake() };
    this.pilot = new Pilot(cockpit, host, this.listening.signal);
    this.resizes.observe(host.surface);
    this.wake();
  }

  /** Whether the screen shows all that this view needs. */
  get settled(): boolean {
    return this.stream.status.settled && this.frameRequest === undefined && !this.isOutdated && !this.screen.isLost;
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
    this.cutChanged = true;
    this.wake();
  }

  receive(update: CutUpdate): void {
    this.cut.receive(update);
    this.wake();
  }

  /** Takes a context at once, if it has given its own up. The texture then has to come again. */
  claimContext(): void {
    this.screen.claim({ urgent: true });
  }

  /** Call when the stream's status has changed. */
  noteStatus(): void {
    const { showsBacks = false } = this.stream.status;
    // The backs that a section lays open are behind its cap.
    if (showsBacks !== this.showsBacks && !this.inspector.section?.fans.length) {
      this.showsBacks = showsBacks;
      this.redraw();
    }
    if (this.settled) offerContext();
  }

  applySettings(): void {
    if (this.up !== this.chosenUp()) this.camera.setUp((this.up = this.chosenUp()));
    this.resize();
    this.redraw();
  }

  /** Call when the window may have changed shape. */
  resize(): void {
    const [window, { size, orthographic }] = [this.window(), this.camera.lens];
    if (window.width === size.width && window.height === size.height && window.orthographic === orthographic) return;
    this.camera.resize(window);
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

  /** Refines the present view for a picture of this width, until it is called without one. */
  expose(width?: number): void {
    const { lens } = this.camera;
    this.exposure = width === undefined ? undefined : { lens, size: pictureSize(lens.size, width) };
    if (!this.listening.signal.aborted) this.wake();
  }

  /** Of the exposure, or else of the screen. */
  screenshot({ background, marks }: { background?: string; marks: boolean }): Promise<Blob> {
    const { screen, exposure } = this;
    const lens = exposure?.lens ?? this.camera.lens;
    this.claimContext();
    const scene = this.sceneFor(lens, performance.now());
    const size = exposure?.size ?? screen.pixelsFor(lens.size);
    const picture = blankPicture(size, background);
    for (const tile of exposure ? tilesOf(size) : [undefined])
      picture.drawImage(screen.draw({ ...scene, tile }), tile?.x ?? 0, tile?.y ?? 0);
    if (exposure) this.draw(this.camera.lens, performance.now());
    if (marks)
      this.overlay.paint(picture, marksFor(lens, this.host.subjects(this.model)), size.width / lens.size.width);
    return toPng(picture);
  }

  dispose(): void {
    if (this.frameRequest !== undefined) cancelAnimationFrame(this.frameRequest);
    this.listening.abort();
    this.resizes.disconnect();
    this.overlay.remove();
    this.sheets.dispose();
    this.screen.dispose();
  }

  private get isOutdated(): boolean {
    return this.lookChanged || this.cutChanged || this.cut.isWaiting;
  }

  private window(): Size & { orthographic: boolean } {
    const { clientWidth, clientHeight } = this.host.surface;
    const orthographic = this.host.settings().projection === 'orthographic';
    return { width: clientWidth || 1, height: clientHeight || 1, orthographic };
  }

  private chosenUp(): UpAxis {
    const { up } = this.host.settings();
    return up === 'auto' ? this.model.up : up;
  }

  private redraw(): void {
    this.lookChanged = true;
    this.wake();
  }

  private runFrame(now: number): void {
    const { camera, cut, governor, host, pacer, screen } = this;
    const settings = host.settings();
    const interval = now - (this.lastFrame ?? now - FIRST_FRAME_MILLISECONDS);
    pacer.noteFrame(interval);
    this.pilot.fly(now);
    camera.advance(this.reducedMotion.matches ? Infinity : interval / 1000);
    const { lens } = camera;
    const moved = lens.pose !== this.drawnLens?.pose;
    governor.observe({ now, moved, drawn: cut.triangles, frameRate: settings.frameRate });
    if (!settings.frozen || !this.refined) this.refineFor(lens);
    else if (settings.field !== this.refined.field) this.refineFor(this.refined.lens);
    this.lookChanged ||= moved;
    if (this.isOutdated) screen.claim({ urgent: moved && this.drawnLens !== undefined && screen.isOnScreen() });

    const { renderer } = screen;
    const isFirstPicture = cut.epoch === 0;
    const shown = renderer !== undefined && cut.advance(renderer.store, now);
    if (this.sheets.advance(renderer?.sheets) || shown) this.cutChanged = true;
    const isFinal = this.stream.status.settled && !cut.isWaiting;
    const isDue = this.lookChanged || (this.cutChanged && (isFirstPicture || isFinal || pacer.isRested(now)));
    if (renderer && isDue) this.draw(lens, now);
    if (shown) this.stream.acknowledge(cut.freed);
    const frozenLens = settings.frozen ? this.refined?.lens : undefined;
    this.overlay.draw(marksFor(lens, { ...host.subjects(this.model), frozenLens }));

    const goesOn =
      camera.gliding || this.pilot.underWay || (renderer !== undefined && (this.isOutdated || governor.watching));
    this.frameRequest = undefined;
    this.lastFrame = goesOn ? now : undefined;
    if (goesOn) this.wake();
    if (this.settled) offerContext();
    if (moved) host.notify('viewchange');
    if (shown || !goesOn) host.notify('progress');
  }

  private sceneFor(lens: Lens, now: number): Scene {
    const { cut, model, texture, inspector, showsBacks } = this;
    const cap = inspector.facesSection(lens) ? inspector.section?.fans : undefined;
    return { cut, lens, model, texture, settings: this.host.settings(), plane: inspector.plane, cap, showsBacks, now };
  }

  private draw(lens: Lens, now: number): void {
    const { cut, pacer } = this;
    if (pacer.isSlow) cut.finishMorphs();
    this.screen.draw(this.sceneFor(lens, now));
    pacer.noteDrawing(now);
    this.drawnLens = lens;
    this.lookChanged = false;
    this.cutChanged = cut.isMorphing(now);
  }

  private refineFor(onScreen: Lens): void {
    const { exposure, model } = this;
    const { lens, size } = exposure ?? { lens: onScreen, size: onScreen.size };
    const governor = exposure ? { affordable: Infinity, inMotion: false } : this.governor;
    const texturePixelRatio = this.texture && (exposure ? 1 : pixelRatio());
    const wanted = viewRequest({ lens, size, texturePixelRatio, model, settings: this.host.settings(), governor });
    const request = JSON.stringify(wanted);
    if (request !== this.refined?.request) this.stream.setView(...wanted);
    this.refined = { lens, request, field: this.host.settings().field };
  }
}
