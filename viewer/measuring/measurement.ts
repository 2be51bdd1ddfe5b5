import { along, cross, difference, distance, dot, isVector, type Axes } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';

export const MEASURE_KINDS = ['distance', 'path', 'angle', 'area'] as const;
export type MeasureKind = (typeof MEASURE_KINDS)[number];

/** The points that complete each kind. A path or an area may have more. */
export const POINTS_NEEDED: Record<MeasureKind, number> = { distance: 2, path: 2, angle: 3, area: 3 };

export interface MeasuredPoints {
  /** Default: `distance`. */
  kind?: MeasureKind;
  /** In the model's coordinates, on its finest data. */
  points: Vector[];
}

/** The figures come once there are points enough. */
export interface Measurement extends MeasuredPoints {
  /** The straight line between two points, its part along the up axis (second − first), and its level part. */
  distance?: number;
  heightDifference?: number;
  horizontalDistance?: number;
  /** Along a path, or around an area. */
  length?: number;
  /** At the second of three points, in degrees. */
  angle?: number;
  /** Of the outline, in the plane in which it is largest; and as seen from above. */
  area?: number;
  planArea?: number;
}

export const isMeasuredPoints = (value: Partial<MeasuredPoints> | undefined): value is MeasuredPoints =>
  MEASURE_KINDS.includes(value?.kind ?? 'distance') &&
  Array.isArray(value?.points) &&
  value.points.every(isVector) &&
  (isOpenEnded(value.kind) || value.points.length <= POINTS_NEEDED[value.kind ?? 'distance']);

export const isOpenEnded = (kind: MeasureKind | undefined): boolean => kind === 'path' || kind === 'area';

const lengthAlong = (points: Vector[]): number =>
  points.slice(1).reduce((sum, point, at) => sum + distance(points[at], point), 0);

export function measure({ kind = 'distance', points }: MeasuredPoints, { up }: Pick<Axes, 'up'>): Measurement {
  const given = { kind, points };
  if (points.length < POINTS_NEEDED[kind]) return given;
  const [a, b, c] = points;
  if (kind === 'path') return { ...given, length: lengthAlong(points) };
  if (kind === 'distance') {
    const rise = dot(difference(b, a), up);
    return {
      ...given,
      distance: distance(a, b),
      heightDifference: rise,
      horizontalDistance: distance(along(a, up, rise), b),
    };
  }
  if (kind === 'angle') {
    const [u, v] = [difference(a, b), difference(c, b)];
    return { ...given, angle: (Math.atan2(Math.hypot(...cross(u, v)), dot(u, v)) * 180) / Math.PI };
  }
  // The vector area, ½ Σ (pᵢ − p₀) × (pᵢ₊₁ − p₀). Taking p₀ away keeps the digits of survey coordinates.
  const vector = points
    .slice(1)
    .reduce<Vector>(
      (sum, point, at) => along(sum, cross(difference(points[at], a), difference(point, a)), 0.5),
      [0, 0, 0],
    );
  return {
    ...given,
    area: Math.hypot(...vector),
    planArea: Math.abs(dot(vector, up)),
    length: lengthAlong([...points, a]),
  };
}
