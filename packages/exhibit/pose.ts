import type { UpAxis, Vector } from '../geometry/index.js';
import { along, between, cross, difference, distance, dot, scaled } from './vectors.js';

/** In the model's coordinates. */
export interface Viewpoint {
  eye: Vector;
  target: Vector;
}

/** Three unit vectors. A camera looks along `-back`. */
export interface Axes {
  right: Vector;
  up: Vector;
  back: Vector;
}

/** A camera on a turntable, so that the horizon stays level. The angles are in radians. */
export interface Pose {
  target: Vector;
  distance: number;
  yaw: number;
  pitch: number;
}

/** Each up axis, and the side that is the front by custom. */
const TURNTABLES: Record<UpAxis, [up: Vector, front: Vector]> = {
  x: [
    [1, 0, 0],
    [0, 0, 1],
  ],
  y: [
    [0, 1, 0],
    [0, 0, 1],
  ],
  z: [
    [0, 0, 1],
    [0, -1, 0],
  ],
  '-x': [
    [-1, 0, 0],
    [0, 0, 1],
  ],
  '-y': [
    [0, -1, 0],
    [0, 0, -1],
  ],
  '-z': [
    [0, 0, -1],
    [0, 1, 0],
  ],
};

/** The camera's axes at no yaw and no pitch. */
export function turntableOf(upAxis: UpAxis): Axes {
  const [up, back] = TURNTABLES[upAxis];
  return { right: cross(up, back), up, back };
}

export function axesOf({ yaw, pitch }: Pick<Pose, 'yaw' | 'pitch'>, table: Axes): Axes {
  const right = fromLocal([Math.cos(yaw), 0, -Math.sin(yaw)], table);
  const back = fromLocal([Math.sin(yaw) * Math.cos(pitch), Math.sin(pitch), Math.cos(yaw) * Math.cos(pitch)], table);
  return { right, up: cross(back, right), back };
}

export const toLocal = (vector: Vector, { right, up, back }: Axes): Vector => [
  dot(vector, right),
  dot(vector, up),
  dot(vector, back),
];
export const fromLocal = ([x, y, z]: Vector, { right, up, back }: Axes): Vector =>
  along(along(scaled(right, x), up, y), back, z);

export const eyeOf = (pose: Pose, table: Axes): Vector => along(pose.target, axesOf(pose, table).back, pose.distance);

export function poseOf({ eye, target }: Viewpoint, table: Axes): Pose {
  const [x, y, z] = toLocal(difference(eye, target), table);
  // Adding zero turns -0 into 0, so that a view from straight above has the front at the bottom.
  return {
    target: [...target],
    distance: distance(eye, target),
    yaw: Math.atan2(x, z + 0),
    pitch: Math.atan2(y, Math.hypot(x, z)),
  };
}

/** The shorter way round. */
const turnBetween = (from: number, to: number): number => Math.atan2(Math.sin(to - from), Math.cos(to - from));

export function blend(from: Pose, to: Pose, share: number): Pose {
  return {
    target: between(from.target, to.target, share),
    distance: from.distance + share * (to.distance - from.distance),
    yaw: from.yaw + share * turnBetween(from.yaw, to.yaw),
    pitch: from.pitch + share * (to.pitch - from.pitch),
  };
}

/** Roughly how far the picture moves between two poses, in radians. */
export function gapBetween(from: Pose, to: Pose): number {
  const shift = distance(from.target, to.target) + Math.abs(to.distance - from.distance);
  return shift / to.distance + Math.abs(turnBetween(from.yaw, to.yaw)) + Math.abs(to.pitch - from.pitch);
}
