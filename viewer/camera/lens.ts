import type { Vector } from '../../packages/geometry/index.js';
import { DEFAULT_FIELD_OF_VIEW } from '../../packages/refine/index.js';
import { axesOf, eyeOf, fromLocal, toLocal, type Axes, type Pose } from './pose.js';
import { along, difference } from './vectors.js';

export const HALF_TANGENT = Math.tan((DEFAULT_FIELD_OF_VIEW / 2) * (Math.PI / 180));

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

/** One pose in one window: maps between the model and the screen. */
export class Lens {
  readonly eye: Vector;
  readonly axes: Axes;
  /** The width of a pixel at a depth of 1. */
  readonly pixel: number;

  constructor(
    readonly pose: Pose,
    table: Axes,
    readonly size: Size,
  ) {
    this.eye = eyeOf(pose, table);
    this.axes = axesOf(pose, table);
    this.pixel = (2 * HALF_TANGENT) / size.height;
  }

  get centre(): Spot {
    return { x: this.size.width / 2, y: this.size.height / 2 };
  }

  /** Scaled so that a step of 1 along it is a depth of 1. */
  directionAt({ x, y }: Spot): Vector {
    const { centre, pixel } = this;
    return fromLocal([(x - centre.x) * pixel, (centre.y - y) * pixel, -1], this.axes);
  }

  pointAt(spot: Spot, depth: number): Vector {
    return along(this.eye, this.directionAt(spot), depth);
  }

  /** How far in front of the eye a point is. */
  depthOf(point: Vector): number {
    return -toLocal(difference(point, this.eye), this.axes)[2];
  }

  /** Only for a point in front of the eye. */
  spotOf(point: Vector): Spot {
    const [x, y, z] = toLocal(difference(point, this.eye), this.axes);
    return { x: this.centre.x - x / z / this.pixel, y: this.centre.y + y / z / this.pixel };
  }
}
