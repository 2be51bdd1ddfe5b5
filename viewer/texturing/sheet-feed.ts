// Joins a model's sheets to the worker's loop: its views, its samples of the visible surface and its budget.
import { OctolodError } from '../../packages/errors/index.js';
import { DEFAULT_TAU } from '../../packages/refine/index.js';
import type { Model, Refiner, RefinerBudget, View, VisibleSurface } from '../../packages/refine/index.js';
import { isTextureInfo, type TextureInfo } from '../../packages/sheets/index.js';
import type { Sample } from './selection.js';
import { SheetStreamer, type StreamerEvents } from './sheet-streamer.js';

/** Of the viewer's memory, at most. */
const SHEETS_SHARE = 0.55;
/** Under an unlit texture only the geometry's place shows, not its slope, so it may be this much coarser. */
const UNLIT_TAUS = 2.6;
/** While geometry arrives, samples are in the wrong places and see through gaps, so only large gains are taken. */
const CAUTION = 20;
/** A moving view soon shows what was hidden, so its preview is finer. */
const PREVIEW_LEVELS = { moving: 2, still: 3 };

export interface SheetRequest {
  /** Device pixels to a CSS pixel. */
  pixelRatio: number;
  /** Whether the picture ignores the surface's normals. */
  unlit: boolean;
}

export class SheetFeed {
  readonly streamer: SheetStreamer;
  private readonly texture: TextureInfo;
  private request?: SheetRequest;
  private eye: View['eye'] = [0, 0, 0];
  private moving = false;
  /** Whether the geometry was last told that the texture hides all of its colours. */
  private coversAll = false;
  private seenState = '';

  constructor(
    private readonly model: Model,
    events: StreamerEvents,
  ) {
    const { texture, sheets } = model.header;
    if (!isTextureInfo(texture)) throw new OctolodError('corrupt', 'the header describes an impossible texture');
    this.texture = texture;
    this.streamer = new SheetStreamer(
      texture,
      {
        read: (offset, length, signal) => model.source.read(sheets.offset + offset, length, signal),
        discard: ({ offset, length }) => model.source.discard?.({ offset: sheets.offset + offset, length }),
      },
      events,
    );
  }

  /** Whether `geometryView` would now answer differently, because some of the model has proved to have no texture. */
  get outdatesView(): boolean {
    return this.coversAll && this.streamer.sawPlainSurface;
  }

  /** What the geometry needs to do for a view, given what the texture does. */
  geometryView(view: View): View {
    this.coversAll = this.request !== undefined && !this.streamer.sawPlainSurface;
    if (!this.coversAll) return view;
    return { ...view, ignoreColour: true, tau: (view.tau ?? DEFAULT_TAU) * (this.request?.unlit ? UNLIT_TAUS : 1) };
  }

  /** Without `request` no sheet is fetched. Returns what is left of the budget for the geometry. */
  setView(view: View, budget: RefinerBudget, request?: SheetRequest): RefinerBudget {
    this.eye = view.eye;
    this.moving = view.moving === true;
    this.request = request;
    // Sheets that are no longer shown keep their memory, so that they are there when the visitor goes back to them.
    const bytes = request || this.streamer.residentBytes > 0 ? SHEETS_SHARE * budget.bytes : 0;
    this.streamer.setBudget(bytes);
    this.streamer.noteNewView();
    return { ...budget, bytes: budget.bytes - bytes };
  }

  /** Whether the GPU holds all that the refiner's samples need, or all that can be had. */
  isSettled(refiner: Refiner): boolean {
    return this.stateOf(refiner) === this.seenState && this.streamer.settled && !this.outdatesView;
  }

  work(refiner: Refiner): void {
    const { surface, settled } = refiner;
    if (this.stateOf(refiner) !== this.seenState) this.streamer.invalidate();
    this.seenState = this.stateOf(refiner);
    const { request } = this;
    this.streamer.work(
      request && {
        visitSamples: (visit) => this.visitSamples(surface, request, visit),
        sampleArea: (surface.spacing * request.pixelRatio) ** 2,
        caution: settled || this.moving ? 1 : CAUTION,
        previewLevels: this.moving ? PREVIEW_LEVELS.moving : PREVIEW_LEVELS.still,
      },
    );
  }

  /** What a choice of sheets depends on. A new view is no reason to choose again until it has its own samples. */
  private stateOf({ surface, settled }: Refiner): string {
    return `${surface.revision} ${settled || this.moving} ${this.moving} ${this.request?.pixelRatio}`;
  }

  private visitSamples(surface: VisibleSurface, { pixelRatio }: SheetRequest, visit: (sample: Sample) => void): void {
    const { texture, model } = this;
    const scale = model.header.step / texture.size;
    const corner = model.header.origin.map((value, axis) => (value - texture.origin[axis]) / texture.size);
    const eye = this.eye.map((value, axis) => (value - texture.origin[axis]) / texture.size);
    const sample: Sample = { place: [0, 0, 0], normal: [0, 0, 0], facing: 0, pixel: 0 };
    surface.visit(({ position, normal, unitsPerPixel }) => {
      let along = 0;
      let squared = 0;
      for (let axis = 0; axis < 3; axis++) {
        const toEye = eye[axis] - (sample.place[axis] = corner[axis] + scale * position[axis]);
        along += toEye * normal[axis];
        squared += toEye * toEye;
      }
      sample.normal = normal;
      sample.facing = along / Math.sqrt(squared);
      sample.pixel = (scale * unitsPerPixel) / pixelRatio;
      visit(sample);
    });
  }
}
