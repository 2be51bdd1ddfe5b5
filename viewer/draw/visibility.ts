import type { Vector } from '../../packages/geometry/index.js';
import type { Batch } from '../../packages/refine/index.js';
import { HALF_TANGENT, type Lens } from '../camera/lens.js';
import { along, scaled } from '../camera/vectors.js';
import { toLattice, type Lattice } from './lattice.js';

export interface Visible {
  /** Nearest first, so that the depth test saves the most work. */
  batches: Batch[];
  /** The clipping planes, in lattice units. */
  near: number;
  far: number;
}

/** A 24-bit depth buffer resolves better than a pixel while far is at most this many times near. */
const DEPTH_RANGE = 10_000;
/** Whatever that costs far away, the near plane stays well short of what the camera is looking at. */
const NEAR_SHARE = 0.02;
/** Keeps a face that lies in the side of its box off the planes. */
const MARGIN = 1.1;

/** Culls batches to the frustum, and fits the clipping planes to what is left. */
export function findVisible(all: Iterable<Batch>, lens: Lens, lattice: Lattice): Visible {
  const eye = toLattice(lens.eye, lattice);
  const { right, up, back } = lens.axes;
  const [forward, halfWidth] = [scaled(back, -1), lens.centre.x * lens.pixel];
  const inward = [-1, 1].flatMap((sign) => [
    along(scaled(forward, halfWidth), right, sign),
    along(scaled(forward, HALF_TANGENT), up, sign),
  ]);
  const found: { batch: Batch; depth: number }[] = [];
  let [nearest, farthest] = [Infinity, 0];
  for (const batch of all) {
    if (inward.some((normal) => reach(batch.bounds, eye, normal) < 0)) continue;
    const depth = -reach(batch.bounds, eye, back);
    nearest = Math.min(nearest, depth);
    farthest = Math.max(farthest, reach(batch.bounds, eye, forward));
    found.push({ batch, depth });
  }
  const far = MARGIN * farthest;
  const near = Math.max(
    nearest / MARGIN,
    Math.min(far / DEPTH_RANGE, (NEAR_SHARE * lens.pose.distance) / lattice.step),
  );
  return { batches: found.sort((a, b) => a.depth - b.depth).map(({ batch }) => batch), near, far };
}

/** How far a box extends from the eye in a direction. */
function reach(box: ArrayLike<number>, eye: Vector, direction: Vector): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++)
    sum += direction[axis] * (box[direction[axis] > 0 ? axis + 3 : axis] - eye[axis]);
  return sum;
}
