import {
  along,
  axesOf,
  difference,
  eyeOf,
  fromLocal,
  HALF_TANGENT,
  scaled,
  toLocal,
  type Axes,
  type Pose,
} from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';

/** In CSS pixels. */
export interface Size {
  width: number;
  height: number;
}

/** In CSS pixels from the top left. */
export interface Spot {
  x: number;
  y: number;
}

/** The points `origin + t * direction`, where `t` is the depth in front of the eye. */
export interface SightLine {
  origin: Vector;
  direction: Vector;
  near: number;
  far: number;
}

/** How many times the distance to the target, or the model's size, to set the eye back for a parallel view. */
const FAR_EYE = { distances: 40, diagonals: 2 };

/**
 * One pose in one window: maps between the model and the screen. An orthographic lens has the scale that a perspective
 * one has at the target, and also sees what is behind its eye.
 */
export class Lens {
  readonly eye: Vector;
  readonly axes: Axes;
  readonly size: Size;
  readonly orthographic: boolean;
  /** The width of a pixel at a depth of 1, in perspective. */
  readonly pixel: number;

  constructor(
    readonly pose: Pose,
    readonly table: Axes,
    { width, height, orthographic = false }: Size & { orthographic?: boolean },
  ) {
    this.eye = eyeOf(pose, table);
    this.axes = axesOf(pose, table);
    this.size = { width, height };
    this.orthographic = orthographic;
    this.pixel = (2 * HALF_TANGENT) / height;
  }

  get centre(): Spot {
    return { x: this.size.width / 2, y: this.size.height / 2 };
  }

  /** The width of a pixel, in the model's units. */
  pixelAt(depth: number): number {
    return this.pixel * (this.orthographic ? this.pose.distance : depth);
  }

  sightThrough({ x, y }: Spot): SightLine {
    const { centre, pixel, axes, eye } = this;
    const aside = fromLocal([(x - centre.x) * pixel, (centre.y - y) * pixel, 0], axes);
    return this.orthographic
      ? {
          origin: along(eye, aside, this.pose.distance),
          direction: scaled(axes.back, -1),
          near: -Infinity,
          far: Infinity,
        }
      : { origin: eye, direction: difference(aside, axes.back), near: 0, far: Infinity };
  }

  pointAt(spot: Spot, depth: number): Vector {
    const { origin, direction } = this.sightThrough(spot);
    return along(origin, direction, depth);
  }

  /** How far in front of the eye a point is. */
  depthOf(point: Vector): number {
    return -toLocal(difference(point, this.eye), this.axes)[2];
  }

  /** Whether a point has a place on the plane of the screen, within the window or not. */
  faces(point: Vector): boolean {
    return this.orthographic || this.depthOf(point) > 0;
  }

  /** Only for a point that it `faces`. */
  spotOf(point: Vector): Spot {
    const [x, y, z] = toLocal(difference(point, this.eye), this.axes);
    const pixel = this.pixelAt(-z);
    return { x: this.centre.x + x / pixel, y: this.centre.y - y / pixel };
  }

  /** The perspective camera that refinement judges from. For an orthographic lens it is far back, and narrow. */
  asPerspective(diagonal: number): { eye: Vector; fieldOfView: number } {
    const { target, distance } = this.pose;
    const back = this.orthographic ? FAR_EYE.distances * distance + FAR_EYE.diagonals * diagonal : distance;
    const fieldOfView = (Math.atan((HALF_TANGENT * distance) / back) * 360) / Math.PI;
    return { eye: along(target, this.axes.back, back), fieldOfView };
  }
}
