import { OctolodError } from '../errors/index.js';
import { NORMAL_WORD, SIZES_WORD, type Header } from '../format/index.js';
import { CAMERA_SIZE, CLIP, EYE, ISOTROPIC, PIXELS_PER_RADIAN, TAU } from './camera.js';
import type { Kernel } from './kernel-exports.js';
import { loadKernel, type RefineKernel } from './kernel.js';
import type { Paint } from './paint.js';

type Vector = readonly [number, number, number];

export const DEFAULT_TAU = 0.5;
export const DEFAULT_FIELD_OF_VIEW = 45;

/** A perspective camera, in the model's own coordinates. */
export interface View {
  eye: Vector;
  target: Vector;
  /** Default: the model's up axis. */
  up?: Vector;
  /** Vertical, in degrees. Default 45. */
  fieldOfView?: number;
  /** In pixels. */
  width: number;
  height: number;
  /** The error to allow, in pixels. Default 0.5. */
  tau?: number;
  /** Ignores the direction of the error, so that relief seen head-on gets as much detail as an outline. */
  isotropic?: boolean;
  /**
   * `bound`, the default, brings every node in the frustum within tau. `picture` gives the best picture for its bytes:
   * it fetches where the mean visible error is above tau, leaves what is hidden coarse, draws all that it has fetched,
   * and changes the cut as little as it can. With a tau of zero both give everything in the frustum.
   */
  goal?: 'bound' | 'picture';
  /** Whether more views follow at once. Default: for `bound`, whether the eye differs from the last view's. */
  moving?: boolean;
  /** A plane that cuts away the side that its normal points to. That side needs no detail, and hides nothing. */
  clip?: { point: Vector; normal: Vector };
  /** Says that the colours are not on show, so that their errors ask for no detail. */
  ignoreColour?: boolean;
  /**
   * The index in `header.fields` of a field to show. It asks for detail in place of the colours, and each vertex's
   * three bytes of colour, from the lowest, then hold 1 + (value − min) / step, or 0 for no value.
   */
  field?: number;
}

const cross = (a: Vector, b: Vector): Vector => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];
const dot = (a: Vector, b: Vector): number => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const length = (a: Vector): number => Math.hypot(...a);
const unit = (a: Vector): Vector => [a[0] / length(a), a[1] / length(a), a[2] / length(a)];

function upVector({ up }: Pick<Header, 'up'>): [number, number, number] {
  const sign = up.startsWith('-') ? -1 : 1;
  return [up.endsWith('x') ? sign : 0, up.endsWith('y') ? sign : 0, up.endsWith('z') ? sign : 0];
}

/** Judges nodes from one view. */
export class ScreenMetric {
  /** As `camera.ts` lays it out. */
  readonly camera = new Float64Array(CAMERA_SIZE);
  readonly width: number;
  readonly height: number;
  readonly tau: number;
  readonly goal: NonNullable<View['goal']>;
  readonly moving: boolean;
  readonly paint: Paint;
  /** For `wantsDetail`. */
  private ownKernel?: Kernel;

  constructor(header: Header, view: View, previous?: ScreenMetric) {
    const {
      eye,
      target,
      up = upVector(header),
      fieldOfView = DEFAULT_FIELD_OF_VIEW,
      width,
      height,
      tau = DEFAULT_TAU,
    } = view;
    if (![...eye, ...target, ...up].every(Number.isFinite))
      throw new OctolodError('usage', 'the eye, target and up of a view must be finite numbers');
    if (!(tau >= 0 && tau < Infinity))
      throw new OctolodError('usage', `tau must be a number of pixels from 0, not ${tau}`);
    if (!(fieldOfView > 0 && fieldOfView < 180))
      throw new OctolodError('usage', `the field of view must be between 0 and 180 degrees, not ${fieldOfView}`);
    if (!(width > 0 && height > 0))
      throw new OctolodError('usage', `a view needs a size in pixels, not ${width} by ${height}`);
    if (view.goal !== undefined && view.goal !== 'bound' && view.goal !== 'picture')
      throw new OctolodError('usage', `the goal of a view must be bound or picture, not ${view.goal}`);
    if (view.field !== undefined && !header.fields[view.field])
      throw new OctolodError(
        'usage',
        `the model has ${header.fields.length} fields, so a view cannot show field ${view.field}`,
      );
    const sight: Vector = [target[0] - eye[0], target[1] - eye[1], target[2] - eye[2]];
    if (length(sight) === 0) throw new OctolodError('usage', 'the eye and the target of a view must differ');
    const forward = unit(sight);
    // Looking straight along the up direction, any roll will do.
    const right = unit(
      [up, [0, 1, 0] as const, [0, 0, 1] as const]
        .map((axis) => cross(forward, axis))
        .find((side) => length(side) > 1e-9) ?? [1, 0, 0],
    );
    const halfHeight = Math.tan((fieldOfView * Math.PI) / 360);
    const halves = [Math.atan((halfHeight * width) / height), Math.atan(halfHeight)];
    this.camera.set([
      ...eye.map((value, axis) => (value - header.origin[axis]) / header.step),
      ...forward,
      ...right,
      ...cross(right, forward),
      ...halves.flatMap((angle) => [Math.sin(angle), Math.cos(angle)]),
    ]);
    this.camera[PIXELS_PER_RADIAN] = height / 2 / halfHeight;
    this.camera[ISOTROPIC] = view.isotropic ? 1 : 0;
    this.camera[TAU] = tau;
    if (view.clip) {
      const { point } = view.clip,
        normal = unit(view.clip.normal);
      const height = dot(normal, [eye[0] - point[0], eye[1] - point[1], eye[2] - point[2]]) / header.step;
      if (!Number.isFinite(height))
        throw new OctolodError('usage', 'a clipping plane needs a finite point, and a normal that is not zero');
      this.camera.set([dot(normal, right), dot(normal, cross(right, forward)), dot(normal, forward), height], CLIP);
    }
    this.width = width;
    this.height = height;
    this.tau = tau;
    this.goal = view.goal ?? 'bound';
    const eyeMoved = [0, 1, 2].some((axis) => previous && previous.camera[EYE + axis] !== this.camera[EYE + axis]);
    this.moving = view.moving ?? (this.goal === 'bound' && eyeMoved);
    this.paint = view.field ?? (view.ignoreColour && header.colouring !== 'none' ? 'none' : 'colours');
  }

  /** Has a kernel judge from this view. */
  aim({ exports: kernel, memory }: RefineKernel): Kernel {
    new Float64Array(memory.buffer, kernel.cameraAddress(), CAMERA_SIZE).set(this.camera);
    kernel.aimCamera();
    return kernel;
  }

  /**
   * Equation 16, for the inner node whose words start at `at`. A tau of zero asks for everything in sight, even where
   * it is flat.
   */
  wantsDetail(nodes: Int32Array, at: number): boolean {
    this.ownKernel ??= this.aim(loadKernel());
    return (
      this.ownKernel.exceedsTau(
        nodes[at],
        nodes[at + 1],
        nodes[at + 2],
        nodes[at + NORMAL_WORD],
        nodes[at + SIZES_WORD],
      ) === 1
    );
  }
}
