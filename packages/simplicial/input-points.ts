import type { Arena } from '../disk/index.js';
import { readPoints, type PointCloud } from '../mesh-io/index.js';

/** The points of a job. Where refinement will add more, the arrays are longer than the input needs. */
export interface InputPoints {
  /** How many points have a number: those of the input, and then new ones. */
  count: number;
  /** x, y and z: by number at first, and by label once the points are labelled. */
  coordinates: Float64Array;
  /** Each label's point number. */
  sources: Int32Array;
  /** By number, `red | green << 8 | blue << 16`. */
  colours?: Uint32Array;
}

/** Reads the points whose coordinates are finite, into arrays with room for `capacity`. */
export function loadPoints(cloud: PointCloud, capacity: number, arena: Arena): InputPoints {
  const coordinates = arena.float64(3 * capacity);
  const sources = arena.int32(capacity);
  const colours = cloud.coloured ? arena.uint32(capacity) : undefined;
  let count = 0;
  readPoints(cloud, arena, (batch) => {
    const { positions } = batch;
    for (let point = 0, at = 0; point < batch.count; point++, at += 3) {
      if (!(Number.isFinite(positions[at]) && Number.isFinite(positions[at + 1]) && Number.isFinite(positions[at + 2])))
        continue;
      for (let axis = 0; axis < 3; axis++) coordinates[3 * count + axis] = positions[at + axis];
      if (colours) colours[count] = batch.rows[point];
      count++;
    }
  });
  return { count, coordinates, sources, colours };
}
