// View space has its origin at the eye, x to the right, y up and z ahead. Its unit is the lattice's.
import { MAGNITUDES } from '../../format/index.js';
import { address, Doubles } from '../../geometry/index.js';
import { CAMERA_SIZE, CLIP, EYE, FORWARD, HALF_HEIGHT, HALF_WIDTH, PIXELS_PER_RADIAN, RIGHT, UP } from '../camera.js';
import { TreeNode } from './tree.js';

/**
 * An eye inside a node's sphere counts as this share of the way to its vertex, which keeps errors finite and in order.
 */
export const NEAREST_SHARE = 0.0625;

export const camera = new Doubles(CAMERA_SIZE);

export function cameraAddress(): usize {
  return address(camera);
}

// The sphere of the node that was last located.
export let viewX: f64 = 0;
export let viewY: f64 = 0;
export let viewZ: f64 = 0;
export let viewRadius: f64 = 0;

export function locate(node: TreeNode): void {
  const x = node.x - camera[EYE],
    y = node.y - camera[EYE + 1],
    z = node.z - camera[EYE + 2];
  viewX = along(RIGHT, x, y, z);
  viewY = along(UP, x, y, z);
  viewZ = along(FORWARD, x, y, z);
  viewRadius = MAGNITUDES[node.radiusCode];
}

export function along(direction: i32, x: f64, y: f64, z: f64): f64 {
  return camera[direction] * x + camera[direction + 1] * y + camera[direction + 2] * z;
}

/** Whether the located sphere is wholly outside the frustum, or wholly cut away. */
export function isOutOfSight(): bool {
  const aside = abs(viewX) * camera[HALF_WIDTH + 1] - viewZ * camera[HALF_WIDTH];
  const above = abs(viewY) * camera[HALF_HEIGHT + 1] - viewZ * camera[HALF_HEIGHT];
  const clipped = along(CLIP, viewX, viewY, viewZ) + camera[CLIP + 3];
  return aside > viewRadius || above > viewRadius || -viewZ > viewRadius || clipped > viewRadius;
}

export function viewDistance(): f64 {
  return sqrt(viewX * viewX + viewY * viewY + viewZ * viewZ) + 1e-9;
}

/** Pixels per lattice unit, at the near side of the located sphere. */
export function nearScale(): f64 {
  const distance = viewDistance();
  return camera[PIXELS_PER_RADIAN] / max(distance - viewRadius, NEAREST_SHARE * distance);
}
