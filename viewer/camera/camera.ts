import {
  along,
  axesOf,
  between,
  blend,
  difference,
  distance,
  eyeOf,
  fromLocal,
  gapBetween,
  homePose,
  poseOf,
  toLocal,
  turntableOf,
  type Axes,
  type Frame,
  type Pose,
  type StandardView,
  type Viewpoint,
} from '../../packages/exhibit/index.js';
import type { Box, UpAxis, Vector } from '../../packages/geometry/index.js';
import { Lens } from './lens.js';

type Window = Omit<Frame, 'foot' | 'caption'>;

/** The time in which a glide covers 63% of what is left. */
const GLIDE_SECONDS = 0.08;
/** A glide ends within about a pixel of its goal. */
const ARRIVED = 1e-3;
/** The range of zoom: in lattice steps, and in diagonals of the model. */
const CLOSEST = 8;
const FARTHEST = 40;

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

/** Moves change the goal, and the pose on screen glides after it unless told to `arrive`. */
export class Camera {
  /** True until something moves it: the view then follows the window's shape. */
  atHome = true;
  readonly closest: number;
  private readonly farthest: number;
  private readonly obstacles: () => Pick<Frame, 'foot' | 'caption'>;
  private window: Window;
  /** The side that the model is seen from while `atHome`, if not the first view's. */
  private side?: StandardView;
  private table: Axes;
  private goal: Pose;
  private shown: Pose;

  constructor(
    private readonly model: Box & { step: number },
    { up, window, obstacles }: { up: UpAxis; window: Window; obstacles: () => Pick<Frame, 'foot' | 'caption'> },
  ) {
    this.window = window;
    this.obstacles = obstacles;
    this.table = turntableOf(up);
    this.shown = this.goal = this.home();
    this.closest = Math.min(CLOSEST * model.step, this.goal.distance / 1000);
    this.farthest = FARTHEST * distance(model.min, model.max);
  }

  get lens(): Lens {
    return new Lens(this.shown, this.table, this.window);
  }

  /** Where it is going. */
  get view(): Viewpoint {
    return { eye: eyeOf(this.goal, this.table), target: [...this.goal.target] };
  }

  get gliding(): boolean {
    return this.shown !== this.goal;
  }

  advance(seconds: number): void {
    if (this.gliding) this.shown = blend(this.shown, this.goal, 1 - Math.exp(-seconds / GLIDE_SECONDS));
    if (gapBetween(this.shown, this.goal) < ARRIVED) this.arrive();
  }

  arrive(): void {
    this.shown = this.goal;
  }

  /** Stops a glide where it is. */
  halt(): void {
    if (this.gliding) this.moveTo(this.shown);
  }

  resize(window: Window): void {
    this.window = window;
    if (this.atHome) this.shown = this.goal = this.home();
  }

  setUp(up: UpAxis): void {
    const { view } = this;
    this.table = turntableOf(up);
    this.shown = this.goal = this.atHome ? this.home() : poseOf(view, this.table);
  }

  goHome(side?: StandardView): void {
    this.side = side;
    this.goal = this.home();
    this.atHome = true;
  }

  /** A missing eye or target is that of the first view. */
  lookAt({ eye, target }: Partial<Viewpoint>): void {
    this.side = undefined;
    const home = this.home();
    const pose = poseOf({ eye: eye ?? eyeOf(home, this.table), target: target ?? home.target }, this.table);
    if ((eye || target) && pose.distance > 0 && Number.isFinite(pose.distance)) this.moveTo(pose);
    else this.goHome();
  }

  /** Turns so that `pivot` keeps its place on screen. */
  orbit(pivot: Vector, yaw: number, pitch: number): void {
    const { goal, table } = this;
    const offset = toLocal(difference(goal.target, pivot), axesOf(goal, table));
    const angles = { yaw: goal.yaw + yaw, pitch: clamp(goal.pitch + pitch, -Math.PI / 2, Math.PI / 2) };
    this.moveTo({ ...goal, ...angles, target: along(pivot, fromLocal(offset, axesOf(angles, table)), 1) });
  }

  /** Along the camera's own axes. */
  shift(offset: Vector): void {
    this.moveTo({ ...this.goal, target: along(this.goal.target, fromLocal(offset, axesOf(this.goal, this.table)), 1) });
  }

  /** Multiplies the distance to `point`, which keeps its place on screen. */
  zoom(point: Vector, factor: number): void {
    this.aimAsDeepAs(point);
    const { goal } = this;
    const allowed = clamp(
      factor,
      Math.min(1, this.closest / goal.distance),
      Math.max(1, this.farthest / goal.distance),
    );
    this.moveTo({ ...goal, target: between(point, goal.target, allowed), distance: goal.distance * allowed });
  }

  /** Brings `point` to the middle, at `share` of its present distance. */
  focus(point: Vector, share: number): void {
    this.moveTo({
      ...this.goal,
      target: point,
      distance: Math.max(
        this.closest,
        share * (this.window.orthographic ? this.goal.distance : distance(point, this.view.eye)),
      ),
    });
  }

  /** Slides the target along the line of sight, which leaves the picture as it is. */
  aimAsDeepAs(point: Vector): void {
    const slide = (pose: Pose): Pose => {
      const { eye, axes } = new Lens(pose, this.table, this.window);
      const depth = -toLocal(difference(point, eye), axes)[2];
      // An orthographic picture's scale is the distance, so there the eye slides too.
      if (this.window.orthographic) return { ...pose, target: along(eye, axes.back, -depth) };
      return depth > 0 ? { ...pose, target: along(eye, axes.back, -depth), distance: depth } : pose;
    };
    const { gliding } = this;
    this.goal = slide(this.goal);
    this.shown = gliding ? slide(this.shown) : this.goal;
  }

  private home(): Pose {
    return homePose(this.model, this.table, { ...this.window, ...this.obstacles() }, this.side);
  }

  private moveTo(pose: Pose): void {
    this.goal = pose;
    this.atHome = false;
  }
}
