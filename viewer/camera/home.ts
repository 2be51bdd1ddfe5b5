import type { Box, Vector } from '../../packages/geometry/index.js';
import { HALF_TANGENT, type Size } from './lens.js';
import { axesOf, toLocal, type Axes, type Pose } from './pose.js';
import { along, between, difference } from './vectors.js';

/** The share of the window that the model's box may fill. */
const FILL = 0.96;
/** What is kept clear below it for the toolbar: in CSS pixels, and at most this share of the height. */
const FOOT = { pixels: 48, share: 0.12 };
/** A side this much shorter than another makes the model a slab, best seen face on. */
const SLAB = 0.3;
const DEGREE = Math.PI / 180;

/** The first view: all of the model, from its broad side and a little above. */
export function homePose({ min, max }: Box, table: Axes, { width, height }: Size): Pose {
  const middle = between(min, max, 0.5);
  const [wide, tall, deep] = toLocal(difference(max, min), table).map(Math.abs);
  const angles = {
    yaw: (wide < SLAB * deep ? 75 : 15) * DEGREE,
    pitch: (tall < SLAB * Math.min(wide, deep) ? 50 : 12) * DEGREE,
  };
  const axes = axesOf(angles, table);
  const corners = Array.from({ length: 8 }, (_, corner) => {
    const point = min.map((low, axis) => ((corner >> axis) & 1 ? max[axis] : low)) as Vector;
    return toLocal(difference(point, middle), axes);
  });
  // The slopes of the planes that bound the picture, and how far the box reaches toward each.
  const [top, side] = [FILL * HALF_TANGENT, (FILL * HALF_TANGENT * width) / height];
  const bottom = top - 2 * HALF_TANGENT * Math.min(FOOT.share, FOOT.pixels / height);
  const reach = (measure: (corner: Vector) => number): number => Math.max(...corners.map(measure));
  const [above, below] = [reach(([, y, z]) => y + top * z), reach(([, y, z]) => bottom * z - y)];
  const distance = Math.max(
    (above + below) / (top + bottom),
    reach(([x, , z]) => z + Math.abs(x) / side),
  );
  const lift = (above - below + (bottom - top) * distance) / 2;
  return { target: along(middle, axes.up, lift), distance, ...angles };
}
