import type { Vector } from '../../geometry/index.js';
import type { MeshTarget } from '../../mesh-io/index.js';

export interface Precision {
  /** Every coordinate is exactly a float. */
  floats: boolean;
  /** As in `MeshSummary`: also true of text with no more digits than a float holds. */
  singlePrecision: boolean;
}

/**
 * The `tolerance` of a layout that keeps coordinates exactly. Where a format has only floats, text that they print back
 * to loses nothing.
 */
export function exactTolerance({ format, ascii }: MeshTarget, { floats, singlePrecision }: Precision): number {
  const onlyFloats = format === 'glb' || (format === 'stl' && !ascii);
  return floats || (onlyFloats && singlePrecision) ? Infinity : 0;
}

/** The ends of a box as JSON holds them. An empty box is at the origin. */
export function boxEnds(box: Float64Array): { min: Vector; max: Vector } {
  return box[0] > box[3]
    ? { min: [0, 0, 0], max: [0, 0, 0] }
    : { min: [box[0], box[1], box[2]], max: [box[3], box[4], box[5]] };
}
