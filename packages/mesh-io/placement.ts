// What a model's coordinates suggest about its place on the Earth.
import type { Box, UpAxis } from '../geometry/index.js';

/** Map coordinates are at least this far from their origin, and no ground is this high. */
const MAP_DISTANCE = 10_000;

/** The distance from zero along each axis. */
const distancesOf = ({ min, max }: Box): number[] => min.map((low, axis) => Math.max(0, low, -max[axis]));

/** `z` for a model that lies on a map grid, and otherwise `y`. */
export function guessUp(box: Box): UpAxis {
  const [x, y, z] = distancesOf(box);
  return Math.min(x, y) > MAP_DISTANCE && z < MAP_DISTANCE ? 'z' : 'y';
}

/**
 * Whether x and y look like longitude and latitude, in either order. A degree is 111 km, so such a model is a speck
 * away from the origin: a needle if its heights are in metres, and otherwise tiny for its distance.
 */
export function looksLikeDegrees(box: Box): boolean {
  const { min, max } = box;
  const [x, y] = [0, 1].map((axis) => Math.max(-min[axis], max[axis]));
  const width = Math.max(max[0] - min[0], max[1] - min[1]);
  const [awayX, awayY] = distancesOf(box);
  const distance = Math.hypot(awayX, awayY);
  if (Math.max(x, y) > 360 || Math.min(x, y) > 90 || width === 0 || width > 20) return false;
  return (
    (max[2] - min[2] > 100 * width && distance > 2 * width) || (width < 0.05 && Math.min(awayX, awayY) > 1000 * width)
  );
}

export const describeDegrees = (name: string): string =>
  `${name}: x and y look like longitude and latitude in degrees, so the model will be a needle or a speck: ` +
  'export it again in a projected system such as UTM, or reproject it with PDAL or CloudCompare';
