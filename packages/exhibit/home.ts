import type { Box, Vector } from '../geometry/index.js';
import { DEFAULT_FIELD_OF_VIEW } from '../refine/index.js';
import { axesOf, toLocal, type Axes, type Pose } from './pose.js';
import { along, between, difference } from './vectors.js';

const DEGREE = Math.PI / 180;
export const HALF_TANGENT = Math.tan((DEFAULT_FIELD_OF_VIEW / 2) * DEGREE);

/** Yaw and pitch, in degrees. */
export const STANDARD_VIEWS = {
  front: [0, 0],
  back: [180, 0],
  left: [-90, 0],
  right: [90, 0],
  top: [0, 90],
  bottom: [0, -90],
} as const;
export type StandardView = keyof typeof STANDARD_VIEWS;

/** The window to fit a model in. Lengths are in CSS pixels. */
export interface Frame {
  width: number;
  height: number;
  orthographic?: boolean;
  /** How far controls reach up from the bottom. */
  foot?: number;
  /** How far a caption reaches from the top left corner. */
  caption?: { right: number; bottom: number };
}

/** The share of the window that the model's box may fill. */
const FILL = 0.96;
/** The most of the height to give up to controls, at the top and again at the bottom. */
const LARGEST_INSET = 0.36;
/** A side this much shorter than another makes the model a slab, best seen face on. */
const SLAB = 0.3;

/** A view of all of the model, clear of the controls. Without a `side`, from its broad side and a little above. */
export function homePose({ min, max }: Box, table: Axes, frame: Frame, side?: StandardView): Pose {
  const { width, height, foot = 0, caption, orthographic } = frame;
  const middle = between(min, max, 0.5);
  const [wide, tall, deep] = toLocal(difference(max, min), table).map(Math.abs);
  const broadSide = [wide < SLAB * deep ? 75 : 15, tall < SLAB * Math.min(wide, deep) ? 50 : 12];
  const [yaw, pitch] = (side ? STANDARD_VIEWS[side] : broadSide).map((degrees) => degrees * DEGREE);
  const axes = axesOf({ yaw, pitch }, table);
  const corners = Array.from({ length: 8 }, (_, corner): Vector => {
    const point = min.map((low, axis) => ((corner >> axis) & 1 ? max[axis] : low)) as Vector;
    const [x, y, z] = toLocal(difference(point, middle), axes);
    return [x, y, orthographic ? 0 : z];
  });
  const reach = (measure: (corner: Vector) => number): number => Math.max(...corners.map(measure));
  const slopeInside = (inset: number): number => HALF_TANGENT * (FILL - 2 * Math.min(LARGEST_INSET, inset / height));

  // A corner is in the picture if -bottom <= (y - lift) / (distance - z) <= top, and likewise for x.
  const fit = (head: number): { distance: number; lift: number } => {
    const [top, bottom, across] = [slopeInside(head), slopeInside(foot), (slopeInside(0) * width) / height];
    const [above, below] = [reach(([, y, z]) => y + top * z), reach(([, y, z]) => bottom * z - y)];
    const distance = Math.max(
      (above + below) / (top + bottom),
      reach(([x, , z]) => z + Math.abs(x) / across),
    );
    return { distance, lift: (above - below + (bottom - top) * distance) / 2 };
  };
  const tight = fit(0);
  const pixels = (offset: number, z: number): number => ((offset / (tight.distance - z)) * height) / (2 * HALF_TANGENT);
  const isUnderCaption =
    caption !== undefined &&
    width / 2 - reach(([x, , z]) => pixels(-x, z)) < caption.right &&
    height / 2 - reach(([, y, z]) => pixels(y - tight.lift, z)) < caption.bottom;
  const { distance, lift } = isUnderCaption ? fit(caption.bottom) : tight;
  // A line that is seen end on has no size on screen.
  return { target: along(middle, axes.up, lift), distance: distance || Math.hypot(wide, tall, deep), yaw, pitch };
}
