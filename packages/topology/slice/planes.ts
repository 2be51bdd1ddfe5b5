/** Evenly spaced planes across the third axis. */
export interface Planes {
  first: number;
  step: number;
  count: number;
  /** What to call a single plane, which may lie a rounding higher. */
  asked?: number;
}

export const heightOf = ({ first, step }: Planes, plane: number): number => first + plane * step;

/**
 * The first plane that is not below `height`, or `count`. A vertex in a plane counts as below it, so
 * a face is cut by the planes from that of its lowest corner up to but excluding that of its highest.
 */
export function planeFrom(planes: Planes, height: number): number {
  const { first, step, count } = planes;
  let plane = Math.max(0, Math.min(count, Math.ceil((height - first) / step))) | 0;
  while (plane > 0 && heightOf(planes, plane - 1) >= height) plane--;
  while (plane < count && heightOf(planes, plane) < height) plane++;
  return plane;
}

/** The planes `from` up to but excluding `to`. */
export interface PlaneSpan {
  from: number;
  to: number;
}

/** Sets `span` to the planes that cut the face whose nine coordinates start at `positions[at]`. */
export function findCuts(planes: Planes, positions: ArrayLike<number>, at: number, span: PlaneSpan): void {
  const a = positions[at + 2],
    b = positions[at + 5],
    c = positions[at + 8];
  const highest = Math.max(a, b, c);
  span.from = planeFrom(planes, Math.min(a, b, c));
  span.to = heightOf(planes, span.from) >= highest ? span.from : planeFrom(planes, highest);
}
