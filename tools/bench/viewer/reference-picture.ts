// What a mesh really looks like, drawn in software from its own triangles. It shares no code with the viewer.
import { vec3 } from 'gl-matrix';
import type { Vector } from '../../../packages/geometry/index.js';
import type { Picture } from '../../browser/picture.js';
import type { IndexedMesh } from '../scan/read-scan.js';

/** Samples per pixel, each way. */
const SAMPLES = 3;
const HALF_ANGLE = Math.PI / 8;

/** y is up. */
export interface Camera {
  eye: Vector;
  target: Vector;
  width: number;
  height: number;
}

/**
 * Writes the red, green and blue, from 0 to 255, of the point of a triangle at which its corners have these weights.
 */
export type Shade = (triangle: number, weights: Float64Array, colour: Float64Array) => void;

/** Right, up, and toward the viewer. */
function axesOf({ eye, target }: Camera): vec3[] {
  const back = vec3.normalize([0, 0, 0], vec3.subtract([0, 0, 0], eye, target));
  const right = vec3.normalize([0, 0, 0], vec3.cross([0, 0, 0], [0, 1, 0], back));
  return [right, vec3.cross([0, 0, 0], back, right), back];
}

/** For each vertex: its column and row in samples, and 1 over its depth. */
function project(positions: Float32Array, camera: Camera): Float64Array {
  const [right, up, back] = axesOf(camera),
    [columns, rows] = [SAMPLES * camera.width, SAMPLES * camera.height];
  const focal = rows / 2 / Math.tan(HALF_ANGLE),
    projected = new Float64Array(positions.length),
    point: Vector = [0, 0, 0];
  for (let at = 0; at < positions.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) point[axis] = positions[at + axis] - camera.eye[axis];
    const nearness = -1 / vec3.dot(point, back);
    projected[at] = (columns - 1) / 2 + focal * nearness * vec3.dot(point, right);
    projected[at + 1] = (rows - 1) / 2 - focal * nearness * vec3.dot(point, up);
    projected[at + 2] = nearness;
  }
  return projected;
}

/** Alpha is coverage. Triangles that reach behind the eye are left out, so they must be small. */
export function drawReference({ positions, indices }: IndexedMesh, camera: Camera, shade: Shade): Picture {
  const [columns, rows] = [SAMPLES * camera.width, SAMPLES * camera.height];
  const points = project(positions, camera);
  const nearest = new Float32Array(columns * rows),
    samples = new Uint8ClampedArray(3 * columns * rows);
  const weights = new Float64Array(3),
    colour = new Float64Array(3);
  for (let triangle = 0; 3 * triangle < indices.length; triangle++) {
    const a = 3 * indices[3 * triangle],
      b = 3 * indices[3 * triangle + 1],
      c = 3 * indices[3 * triangle + 2];
    if (Math.min(points[a + 2], points[b + 2], points[c + 2]) <= 0) continue;
    const ax = points[a],
      ay = points[a + 1],
      bx = points[b],
      by = points[b + 1],
      cx = points[c],
      cy = points[c + 1];
    const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    const right = Math.min(columns - 1, Math.max(ax, bx, cx)),
      bottom = Math.min(rows - 1, Math.max(ay, by, cy));
    for (let y = Math.max(0, Math.ceil(Math.min(ay, by, cy))); y <= bottom; y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(ax, bx, cx))); x <= right; x++) {
        weights[0] = (points[a + 2] * ((bx - x) * (cy - y) - (cx - x) * (by - y))) / area;
        weights[1] = (points[b + 2] * ((cx - x) * (ay - y) - (ax - x) * (cy - y))) / area;
        weights[2] = (points[c + 2] * ((ax - x) * (by - y) - (bx - x) * (ay - y))) / area;
        const nearness = weights[0] + weights[1] + weights[2],
          sample = y * columns + x;
        if (!(Math.min(weights[0], weights[1], weights[2]) >= 0 && nearness > nearest[sample])) continue;
        nearest[sample] = nearness;
        for (let corner = 0; corner < 3; corner++) weights[corner] /= nearness;
        shade(triangle, weights, colour);
        samples.set(colour, 3 * sample);
      }
    }
  }
  return resolve(nearest, samples, camera);
}

function resolve(nearest: Float32Array, samples: Uint8ClampedArray, { width, height }: Camera): Picture {
  const sums = new Uint16Array(4 * width * height);
  nearest.forEach((nearness, sample) => {
    if (nearness === 0) return;
    const at = 4 * (Math.floor(sample / (SAMPLES * SAMPLES * width)) * width + (Math.floor(sample / SAMPLES) % width));
    for (let channel = 0; channel < 3; channel++) sums[at + channel] += samples[3 * sample + channel];
    sums[at + 3]++;
  });
  const pixels = Uint8Array.from(sums, (sum, at) =>
    Math.round(at % 4 === 3 ? (255 * sum) / SAMPLES ** 2 : sum / sums[at | 3]),
  );
  return { width, height, pixels };
}

/** (1 + n) / 2, for the normal n in view space. A vertex's normal is the mean of its faces', by area. */
export function normalShade({ positions, indices }: IndexedMesh, camera: Camera): Shade {
  const normals = new Float32Array(positions.length),
    axes = axesOf(camera);
  const [first, second, normal]: Vector[] = [
    [0, 0, 0],
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (let at = 0; at < indices.length; at += 3) {
    for (let axis = 0; axis < 3; axis++) {
      first[axis] = positions[3 * indices[at + 1] + axis] - positions[3 * indices[at] + axis];
      second[axis] = positions[3 * indices[at + 2] + axis] - positions[3 * indices[at] + axis];
    }
    vec3.cross(normal, first, second);
    for (let value = 0; value < 9; value++)
      normals[3 * indices[at + ((value / 3) | 0)] + (value % 3)] += normal[value % 3];
  }
  return (triangle, weights, colour) => {
    normal.fill(0);
    for (let corner = 0; corner < 3; corner++) {
      const at = 3 * indices[3 * triangle + corner];
      vec3.set(first, normals[at], normals[at + 1], normals[at + 2]);
      vec3.scaleAndAdd(normal, normal, vec3.normalize(first, first), weights[corner]);
    }
    vec3.normalize(normal, normal);
    for (let axis = 0; axis < 3; axis++) colour[axis] = 127.5 * (1 + vec3.dot(normal, axes[axis]));
  };
}

/** Peak signal to noise over the pixels that both pictures cover fully, and the number that only one covers. */
export function comparePictures(
  { pixels: a }: Picture,
  { pixels: b }: Picture,
): { decibels: number; outlinePixels: number } {
  let [squares, values, outlinePixels] = [0, 0, 0];
  for (let at = 0; at < a.length; at += 4) {
    if (Math.abs(a[at + 3] - b[at + 3]) > 127) outlinePixels++;
    if (a[at + 3] < 255 || b[at + 3] < 255) continue;
    for (let channel = at; channel < at + 3; channel++) squares += (a[channel] - b[channel]) ** 2;
    values += 3;
  }
  return { decibels: 10 * Math.log10((255 ** 2 * values) / squares), outlinePixels };
}
