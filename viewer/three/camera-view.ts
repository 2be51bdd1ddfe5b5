import { Matrix4, Vector3, type Camera, type Sphere } from 'three';
import type { View } from '../../packages/refine/index.js';

/** A camera with parallel rays is taken for an eye this many view heights away. */
const PARALLEL_DISTANCE = 200;
/** The tangent of half the widest field of view. Only a transform that all but flattens a model asks for more. */
const WIDEST = 20;

export type CameraView = Required<Pick<View, 'eye' | 'target' | 'up' | 'fieldOfView' | 'width' | 'height'>> &
  Pick<View, 'clip'>;

/**
 * A camera as an object sees it, in the object's own coordinates. The result is the upright frustum around the true
 * one, which a view offset or an uneven scale may have skewed. `size` is the picture's, in pixels.
 */
export function viewOf(camera: Camera, objectToWorld: Matrix4, size: { width: number; height: number }): CameraView {
  const toObject = new Matrix4().copy(objectToWorld).invert().multiply(camera.matrixWorld);
  const isParallel = camera.projectionMatrix.elements[15] !== 0;
  /** The point of a ray at a depth in front of the camera, which does not depend on how depth is stored. */
  const rayPoint = (x: number, y: number, depth: number): Vector3 => {
    const point = new Vector3(x, y, 0.5).applyMatrix4(camera.projectionMatrixInverse);
    return (isParallel ? point.setZ(-depth) : point.multiplyScalar(-depth / point.z)).applyMatrix4(toObject);
  };
  const near = isParallel && 'near' in camera ? Number(camera.near) : 0;
  const start = rayPoint(0, 0, near);
  const target = rayPoint(0, 0, near + 1);
  const forward = target.clone().sub(start).normalize();
  const upward = rayPoint(0, 1, near + 1).sub(target);
  const eye = isParallel ? start.clone().addScaledVector(forward, -2 * PARALLEL_DISTANCE * upward.length()) : start;
  const up = upward.projectOnPlane(forward).normalize();
  const right = new Vector3().crossVectors(forward, up);

  const corners = [-1, 1].flatMap((x) => [-1, 1].map((y) => rayPoint(x, y, near + 1).sub(eye)));
  const tangentAlong = (axis: Vector3): number =>
    Math.min(WIDEST, Math.max(...corners.map((ray) => Math.abs(ray.dot(axis)) / Math.max(ray.dot(forward), 1e-30))));
  const [halfWidth, halfHeight] = [tangentAlong(right), tangentAlong(up)];
  const height = Math.min(Math.max(size.height, (size.width * halfHeight) / halfWidth), 2 * size.height);
  return {
    eye: eye.toArray(),
    target: target.toArray(),
    up: up.toArray(),
    fieldOfView: (2 * Math.atan(halfHeight) * 180) / Math.PI,
    width: Math.max(1, Math.round((height * halfWidth) / halfHeight)),
    height: Math.max(1, Math.round(height)),
    // What lies between the far eye and the camera is not drawn, and so hides nothing.
    ...(isParallel && { clip: { point: start.toArray(), normal: forward.negate().toArray() } }),
  };
}

/** Roughly what share of the picture a sphere fills. */
export function coverageOf(
  { center, radius }: Sphere,
  { eye, target, fieldOfView, width, height }: CameraView,
): number {
  const toCentre = center.clone().sub(new Vector3(...eye));
  if (toCentre.length() <= radius) return 1;
  const halfHeight = Math.tan((fieldOfView * Math.PI) / 360);
  const sphereAngle = Math.asin(radius / toCentre.length());
  const cornerAngle = Math.atan(halfHeight * Math.hypot(1, width / height));
  if (toCentre.angleTo(new Vector3(...target).sub(new Vector3(...eye))) > sphereAngle + cornerAngle) return 0;
  return Math.min(1, ((Math.PI / 4) * (Math.tan(sphereAngle) / halfHeight) ** 2 * height) / width);
}
