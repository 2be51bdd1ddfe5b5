import assert from 'node:assert/strict';

export const pixelAt = ({ width, pixels }, x, y) => [
  ...pixels.subarray(4 * (Math.floor(y) * width + Math.floor(x))).subarray(0, 4),
];

/** The share of a picture's pixels that pass `test(red, green, blue, alpha, x, y)`. */
export function shareOf({ width, height, pixels }, test) {
  let count = 0;
  for (let at = 0; at < width * height; at++) {
    if (
      test(
        pixels[4 * at],
        pixels[4 * at + 1],
        pixels[4 * at + 2],
        pixels[4 * at + 3],
        at % width,
        Math.floor(at / width),
      )
    )
      count++;
  }
  return count / (width * height);
}

export const coverage = (picture) => shareOf(picture, (red, green, blue, alpha) => alpha > 127);

/** The share of pixels that differ visibly. */
export function difference(a, b) {
  return shareOf(a, (...values) => {
    const at = 4 * (values[5] * b.width + values[4]);
    return [0, 1, 2, 3].some((channel) => Math.abs(values[channel] - b.pixels[at + channel]) > 8);
  });
}

export const gap = (a, b) => Math.hypot(...a.map((value, axis) => value - b[axis]));

export function assertNear(actual, expected, tolerance) {
  assert.ok(
    gap([actual].flat(), [expected].flat()) <= tolerance,
    `${actual} is not within ${tolerance} of ${expected}`,
  );
}

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const unit = (a) => a.map((value) => value / Math.hypot(...a));

/** The direction through a spot of a 45° camera, worked out apart from the viewer's own code. */
export function sightThrough({ eye, target, up = [0, 1, 0] }, { width, height }, x, y) {
  const forward = unit(minus(target, eye)),
    right = unit(cross(forward, up)),
    above = cross(right, forward);
  const scale = (2 * Math.tan(Math.PI / 8)) / height;
  return forward.map((value, axis) => value + scale * ((x - width / 2) * right[axis] - (y - height / 2) * above[axis]));
}

/** The first point of a mesh along a ray, by brute force, or undefined. */
export function firstHit({ points, faces }, eye, direction) {
  let nearest = Infinity;
  for (const face of faces) {
    const corners = face.map((corner) => minus(points[corner], eye));
    const sides = corners.map((corner, at) => dot(direction, cross(corner, corners[(at + 1) % 3])));
    if (sides.some((side) => side < 0) && sides.some((side) => side > 0)) continue;
    const normal = cross(minus(corners[1], corners[0]), minus(corners[2], corners[0]));
    const t = dot(normal, corners[0]) / dot(normal, direction);
    if (t > 0 && t < nearest) nearest = t;
  }
  return nearest < Infinity ? eye.map((value, axis) => value + nearest * direction[axis]) : undefined;
}
