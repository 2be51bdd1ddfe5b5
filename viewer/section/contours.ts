// Where triangles cross a plane. Segments are six numbers each, from one end to the other, in lattice units.
import type { Plane } from './plane.js';

/**
 * Appends the segment of each triangle that crosses the plane. Seen from the hidden side, a solid is on its left.
 * `corners` name vertices, whose x, y and z are in `points`.
 */
export function sliceTriangles(
  points: ArrayLike<number>,
  corners: ArrayLike<number>,
  { point, normal }: Plane,
  segments: number[],
): void {
  const heights = new Float64Array(points.length / 3);
  for (let vertex = 0; vertex < heights.length; vertex++) {
    for (let axis = 0; axis < 3; axis++) heights[vertex] += normal[axis] * (points[3 * vertex + axis] - point[axis]);
  }
  // Always from the kept end, so that both triangles of an edge get the very same numbers.
  const pushCrossing = (kept: number, hidden: number): void => {
    const share = heights[kept] / (heights[kept] - heights[hidden]);
    for (let axis = 0; axis < 3; axis++)
      segments.push(points[3 * kept + axis] + share * (points[3 * hidden + axis] - points[3 * kept + axis]));
  };
  for (let at = 0; at < corners.length; at += 3) {
    let leaving = -1;
    let entering = -1;
    for (let side = 0; side < 3; side++) {
      const from = heights[corners[at + side]] > 0;
      const to = heights[corners[at + ((side + 1) % 3)]] > 0;
      if (from && !to) entering = side;
      if (to && !from) leaving = side;
    }
    if (entering < 0) continue;
    pushCrossing(corners[at + ((entering + 1) % 3)], corners[at + entering]);
    pushCrossing(corners[at + leaving], corners[at + ((leaving + 1) % 3)]);
  }
}

export interface Contour {
  /** x, y and z of each. A closed contour does not repeat its first. */
  points: number[];
  closed: boolean;
}

/** Joins segments head to tail. */
export function chainSegments(segments: ArrayLike<number>): Contour[] {
  const keyAt = (at: number): string => `${segments[at]} ${segments[at + 1]} ${segments[at + 2]}`;
  /** By end point: the unused segments that start there, and how many more start than end there. */
  const joints = new Map<string, { starting: number[]; surplus: number }>();
  const jointAt = (at: number): { starting: number[]; surplus: number } => {
    const key = keyAt(at);
    const joint = joints.get(key) ?? { starting: [], surplus: 0 };
    joints.set(key, joint);
    return joint;
  };
  const heads = Array.from({ length: segments.length / 6 }, (_, segment) => {
    const [tail, head] = [jointAt(6 * segment), jointAt(6 * segment + 3)];
    if (tail !== head) tail.starting.push(segment);
    tail.surplus++;
    head.surplus--;
    return head;
  });
  const contours: Contour[] = [];
  // Open contours go first, from their true starts. What is left can only be loops.
  for (const closed of [false, true]) {
    for (const start of joints.values()) {
      while (start.starting.length > 0 && (closed || start.surplus-- > 0)) {
        const points: number[] = [];
        let at = 0;
        for (let segment = start.starting.pop(); segment !== undefined; segment = heads[segment].starting.pop()) {
          at = 6 * segment;
          points.push(segments[at], segments[at + 1], segments[at + 2]);
        }
        if (!closed) points.push(segments[at + 3], segments[at + 4], segments[at + 5]);
        contours.push({ points, closed });
      }
    }
  }
  return contours;
}
