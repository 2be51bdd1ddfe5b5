// A small picture of the nearest surface, drawn from a coarse cut of all that is resident. It says what is hidden.
import { MAGNITUDES } from '../../format/index.js';
import { allocate, element } from '../../geometry/index.js';
import { CLIP, MOST_DEPTH_SAMPLES, PIXELS_PER_RADIAN } from '../camera.js';
import {
  addSplit,
  addToFront,
  clearFront,
  closeFront,
  frontCount,
  frontIndexOf,
  MOST_FRONT_NODES,
  splitAt,
  splitCount,
} from './front.js';
import { childOf, cornerLeaf, leafCount, Split, top, triangleBytes, trianglesEndOf, trianglesOf } from './tree.js';
import { camera, isOutOfSight, locate, nearScale, viewRadius, viewX, viewY, viewZ } from './view-space.js';

/** The cut's error, in samples. It is raised if the cut does not fit the list. */
const FINEST_ERROR = 1.4;
/** How far behind the picture a sphere may lie and still count as seen, in samples: the picture's surface is coarse. */
const DEPTH_MARGIN = 1.5;
/** A sphere is tested at up to this many samples each way. */
const MOST_TAPS = 6;

/** Samples lie in rows, from the bottom left. */
@unmanaged
export class DepthSample {
  /** 1 / z in view space, or 0 where there is no surface. */
  nearness: f32;
  /** How much that grows from one column to the next, and from one row to the next. */
  perColumn: f32;
  perRow: f32;
  /** 1 for the front of a triangle, and -1 for its back. */
  side: f32;
}

/** A point whose column is x / z and whose row is y / z. */
@unmanaged
class Projected {
  x: f64;
  y: f64;
  z: f64;
  /** Meaningless unless z > 0. */
  column: f32;
  row: f32;
}

const samples = allocate(i32(offsetof<DepthSample>()) * MOST_DEPTH_SAMPLES);
const points = allocate(i32(offsetof<Projected>()) * MOST_FRONT_NODES);
let columns = 0;
let rows = 0;
/** Samples per radian, and where the line of sight meets the picture. */
let focal: f64 = 0;
let centreColumn: f64 = 0;
let centreRow: f64 = 0;
let allowedPixels: f64 = 0;

/** Returns the address of the samples, which are `spacing` pixels apart. */
export function drawDepthPicture(width: i32, height: i32, spacing: f64): usize {
  assert(width * height <= MOST_DEPTH_SAMPLES);
  columns = width;
  rows = height;
  focal = camera[PIXELS_PER_RADIAN] / spacing;
  centreColumn = 0.5 * (width - 1);
  centreRow = 0.5 * (height - 1);
  allowedPixels = FINEST_ERROR * spacing;
  for (clearFront(); !listUnder(top.split); clearFront()) allowedPixels *= 1.5;
  closeFront(frontCount, leafCount);

  memory.fill(samples, 0, offsetof<DepthSample>() * columns * rows);
  for (let index = 0; index < splitCount; index++) {
    const end = trianglesEndOf(splitAt(index));
    for (let triangle = trianglesOf(splitAt(index)); triangle < end; triangle += triangleBytes) {
      drawTriangle(pointOf(triangle, 0), pointOf(triangle, 1), pointOf(triangle, 2));
    }
  }
  return samples;
}

/** Returns false if the list is full. */
function listUnder(split: Split): bool {
  addSplit(split);
  for (let index = 0; index < split.childCount; index++) {
    const node = childOf(split, index);
    locate(node);
    if (node.hasSplit && !isOutOfSight() && MAGNITUDES[node.errorCode] * nearScale() >= allowedPixels) {
      if (!listUnder(node.split)) return false;
    } else {
      if (frontCount === MOST_FRONT_NODES) return false;
      const point = element<Projected>(points, addToFront(node.firstLeaf));
      point.x = focal * viewX + centreColumn * viewZ;
      point.y = focal * viewY + centreRow * viewZ;
      point.z = viewZ;
      point.column = f32(point.x / viewZ);
      point.row = f32(point.y / viewZ);
    }
  }
  return true;
}

function pointOf(triangle: usize, corner: i32): Projected {
  return element<Projected>(points, frontIndexOf(cornerLeaf(triangle, corner)));
}

function sampleAt(column: i32, row: i32): DepthSample {
  return element<DepthSample>(samples, row * columns + column);
}

/** One bit for each side of the frustum that the point is beyond. */
function sidesBeyond(point: Projected): i32 {
  const x = point.x,
    y = point.y,
    z = point.z;
  return i32(x < 0) | (i32(y < 0) << 1) | (i32(x > columns * z) << 2) | (i32(y > rows * z) << 3) | (i32(z <= 0) << 4);
}

/**
 * In homogeneous coordinates, so that a triangle which reaches behind the eye needs no clipping (Olano and Greer 1997).
 * At the sample s = (column, row, 1), corner a has the weight s · (b × c) / a · (b × c), and the three weights sum to
 * the nearness.
 */
function drawTriangle(a: Projected, b: Projected, c: Projected): void {
  let left = 0,
    right = columns - 1,
    bottom = 0,
    upper = rows - 1;
  if (a.z > 0 && b.z > 0 && c.z > 0) {
    left = max(left, i32(ceil(min(a.column, min(b.column, c.column)))));
    right = min(right, i32(floor(max(a.column, max(b.column, c.column)))));
    bottom = max(bottom, i32(ceil(min(a.row, min(b.row, c.row)))));
    upper = min(upper, i32(floor(max(a.row, max(b.row, c.row)))));
    if (left > right || bottom > upper) return;
  } else if ((sidesBeyond(a) & sidesBeyond(b) & sidesBeyond(c)) !== 0) {
    return;
  }
  const scale = 1 / (a.x * (b.y * c.z - b.z * c.y) + a.y * (b.z * c.x - b.x * c.z) + a.z * (b.x * c.y - b.y * c.x));
  if (!isFinite(scale)) return;
  const ax = scale * (b.y * c.z - b.z * c.y),
    ay = scale * (b.z * c.x - b.x * c.z),
    a0 = scale * (b.x * c.y - b.y * c.x);
  const bx = scale * (c.y * a.z - c.z * a.y),
    by = scale * (c.z * a.x - c.x * a.z),
    b0 = scale * (c.x * a.y - c.y * a.x);
  const cx = scale * (a.y * b.z - a.z * b.y),
    cy = scale * (a.z * b.x - a.x * b.z),
    c0 = scale * (a.x * b.y - a.y * b.x);
  for (let row = bottom; row <= upper; row++) {
    for (let column = left; column <= right; column++) {
      const weightA = ax * column + ay * row + a0,
        weightB = bx * column + by * row + b0,
        weightC = cx * column + cy * row + c0;
      if (weightA < 0 || weightB < 0 || weightC < 0) continue;
      const sample = sampleAt(column, row),
        nearness = weightA + weightB + weightC;
      if (f32(nearness) <= sample.nearness || isClipped(column, row, nearness)) continue;
      sample.nearness = f32(nearness);
      sample.perColumn = f32(ax + bx + cx);
      sample.perRow = f32(ay + by + cy);
      sample.side = scale > 0 ? 1 : -1;
    }
  }
}

function isClipped(column: i32, row: i32, nearness: f64): bool {
  const across = camera[CLIP] * (column - centreColumn) + camera[CLIP + 1] * (row - centreRow);
  return across + focal * (camera[CLIP + 2] + camera[CLIP + 3] * nearness) > 0;
}

/** Roughly what share of the located sphere is on screen with nothing in front of it. */
export function visibleShare(): f64 {
  const nearest = viewZ - viewRadius;
  if (nearest <= 0) return 1;
  const scale = focal / viewZ,
    reach = max(0.5, (focal * viewRadius) / nearest);
  const column = centreColumn + scale * viewX,
    row = centreRow + scale * viewY;
  const left = max(0.0, column - reach),
    right = min(f64(columns - 1), column + reach);
  const bottom = max(0.0, row - reach),
    upper = min(f64(rows - 1), row + reach);
  // The sphere reaches into the frustum, so what is beyond the outermost samples goes by those.
  const across = max(0.25, right - left),
    down = max(0.25, upper - bottom);
  const onScreen = min(1, (across * down) / (4 * reach * reach));

  const hiding = f32(1 / max(1e-9, nearest - DEPTH_MARGIN / scale)),
    taps = max(2, min(MOST_TAPS, i32(reach)));
  let seen = 0;
  for (let tapY = 0; tapY < taps; tapY++) {
    const y = min(rows - 1, i32(bottom + (down * (tapY + 0.5)) / taps + 0.5));
    for (let tapX = 0; tapX < taps; tapX++) {
      const x = min(columns - 1, i32(left + (across * (tapX + 0.5)) / taps + 0.5));
      seen += i32(sampleAt(x, y).nearness < hiding);
    }
  }
  return (onScreen * seen) / (taps * taps);
}
