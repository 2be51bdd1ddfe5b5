import { along, scaled } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import type { Batch } from '../../packages/refine/index.js';
import type { Lens } from '../camera/lens.js';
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
  const forward = scaled(back, -1);
  // A side of the frustum is `normal · (point − eye) + offset >= 0`. In perspective all pass through the eye.
  const sides = [-1, 1].flatMap((sign) =>
    [right, up].map((axis) => {
      const half = lens.pixelAt(1) * (axis === right ? lens.centre.x : lens.centre.y);
      return lens.orthographic
        ? { normal: scaled(axis, sign), offset: half / lattice.step }
        : { normal: along(scaled(forward, half), axis, sign), offset: 0 };
    }),
  );
  const found: { batch: Batch; depth: number }[] = [];
  let [nearest, farthest] = [Infinity, lens.orthographic ? -Infinity : 0];
  for (const batch of all) {
    if (sides.some(({ normal, offset }) => reach(batch.bounds, eye, normal) + offset < 0)) continue;
    const depth = -reach(batch.bounds, eye, back);
    nearest = Math.min(nearest, depth);
    farthest = Math.max(farthest, reach(batch.bounds, eye, forward));
    found.push({ batch, depth });
  }
  const batches = found.sort((a, b) => a.depth - b.depth).map(({ batch }) => batch);
  const room = 1 + (MARGIN - 1) * (farthest - nearest);
  if (lens.orthographic) return { batches, near: nearest - room, far: farthest + room };
  const far = MARGIN * farthest;
  const near = Math.max(
    nearest / MARGIN,
    Math.min(far / DEPTH_RANGE, (NEAR_SHARE * lens.pose.distance) / lattice.step),
  );
  return { batches, near, far };
}

/** How far a box extends from the eye in a direction. */
function reach(box: ArrayLike<number>, eye: Vector, direction: Vector): number {
  let sum = 0;
  for (let axis = 0; axis < 3; axis++)
    sum += direction[axis] * (box[direction[axis] > 0 ? axis + 3 : axis] - eye[axis]);
  return sum;
}
