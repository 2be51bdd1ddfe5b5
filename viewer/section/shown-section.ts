import { cross, unit } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';
import { unpackPositions, type Batch } from '../../packages/refine/index.js';
import { chainSegments, sliceTriangles } from './contours.js';
import { axisVector, heightAbove, type Plane } from './plane.js';

/** Where the triangles on screen cross the section's plane, in lattice units. It slices only new batches. */
export class ShownSection {
  segments: number[] = [];
  /**
   * A fan of triangles for each closed contour, nine numbers each. The cap is where those that run counterclockwise
   * outnumber the others. So holes stay open, and so does a room that was scanned from inside.
   */
  fans = new Float32Array(0);
  private byBatch = new Map<number, number[]>();
  private sliced = '';

  constructor(readonly plane: Plane) {}

  update(batches: Iterable<Batch>): this {
    const crossed = [...batches].filter(({ bounds }) => this.crosses(bounds));
    const ids = crossed.map(({ id }) => id).join();
    if (ids === this.sliced) return this;
    this.sliced = ids;
    this.byBatch = new Map(crossed.map((batch) => [batch.id, this.byBatch.get(batch.id) ?? this.slice(batch)]));
    this.segments = [...this.byBatch.values()].flat();
    const corners: number[] = [];
    for (const { points, closed } of chainSegments(this.segments)) {
      for (let at = 3; closed && at + 3 < points.length; at += 3)
        corners.push(points[0], points[1], points[2], ...points.slice(at, at + 6));
    }
    this.fans = Float32Array.from(corners);
    return this;
  }

  /** Whether a point of the plane is on the cap. It counts the signed crossings of a ray from the point. */
  isCapped(place: Vector): boolean {
    const {
      fans,
      plane: { normal },
    } = this;
    const u = unit(cross(normal, axisVector(Math.abs(normal[0]) < 0.5 ? 0 : 1)));
    const v = cross(normal, u);
    const flat = (at: number, [x, y, z]: Vector): number =>
      x * (fans[at] - place[0]) + y * (fans[at + 1] - place[1]) + z * (fans[at + 2] - place[2]);
    let winding = 0;
    for (let at = 0; at < fans.length; at += 3) {
      const next = at % 9 === 6 ? at - 6 : at + 3;
      const [fromV, toV] = [flat(at, v), flat(next, v)];
      if (fromV > 0 === toV > 0) continue;
      if ((flat(at, u) * toV - flat(next, u) * fromV) * (toV - fromV) > 0) winding += Math.sign(toV - fromV);
    }
    return winding > 0;
  }

  private crosses(bounds: number[]): boolean {
    const corner = (sign: number): Vector =>
      this.plane.normal.map((value, axis) => bounds[sign * value > 0 ? axis + 3 : axis]) as Vector;
    return heightAbove(this.plane, corner(1)) >= 0 && heightAbove(this.plane, corner(-1)) <= 0;
  }

  private slice(batch: Batch): number[] {
    const [points, segments] = [new Float32Array(3 * batch.vertexCount), []];
    unpackPositions(batch, points);
    sliceTriangles(points, batch.indices.subarray(0, 3 * batch.triangleCount), this.plane, segments);
    return segments;
  }
}
