// Labels from recursive coordinate cuts (Blandford et al., section 5): cut the points near their
// median along their widest axis, and label one side before the other.
import { OctolodError } from '../errors/index.js';
import { LABEL_LIMIT } from './store/nibble-code.js';

/** Outside this range the exact predicates overflow or underflow. Smaller coordinates become zero. */
const LARGEST_COORDINATE = 1e50;
const SMALLEST_COORDINATE = 2 ** -150;
const LARGEST_SAMPLE = 63;
/** Below this many points, finding a median costs more than it saves. */
const SAMPLED_FROM = 32;

/** Points in the order of their labels. */
export interface LabelledPoints {
  /** `stride` numbers per point. */
  coordinates: Float64Array;
  stride: number;
  /** Each point's number in the input, from 0. */
  sources: Int32Array;
}

/**
 * Reorders points in place, and fills `sources`. Of several at one place only the first stays, so
 * the result may be shorter. The first `dimensions` coordinates place a point.
 */
export function labelInPlace({ coordinates, stride, sources }: LabelledPoints, dimensions: 2 | 3): LabelledPoints {
  const count = sources.length;
  if (count > LABEL_LIMIT)
    throw new OctolodError('limit', `${count} points are more than the ${LABEL_LIMIT} that one mesh can hold`);
  for (let at = 0; at < coordinates.length; at++) {
    const size = Math.abs(coordinates[at]);
    if (size < SMALLEST_COORDINATE && size > 0) coordinates[at] = 0;
    if (size <= LARGEST_COORDINATE) continue;
    throw new OctolodError(
      'input',
      `point ${Math.floor(at / stride) + 1} has the coordinate ${coordinates[at]}: coordinates must lie within ±${LARGEST_COORDINATE}`,
    );
  }
  for (let point = 0; point < count; point++) sources[point] = point;
  const distinct = new Cutter({ coordinates, stride, sources }, dimensions).label();
  return { coordinates: coordinates.subarray(0, stride * distinct), stride, sources: sources.subarray(0, distinct) };
}

class Cutter {
  private readonly coordinates: Float64Array;
  private readonly sources: Int32Array;
  private readonly stride: number;
  private readonly sample = new Float64Array(LARGEST_SAMPLE);
  /** The next cut, in an array so that it is not boxed. */
  private readonly cut = new Float64Array(1);
  private labelled = 0;

  constructor(
    points: LabelledPoints,
    private readonly dimensions: number,
  ) {
    ({ coordinates: this.coordinates, sources: this.sources, stride: this.stride } = points);
  }

  /** Returns the number of distinct points. */
  label(): number {
    // The ends of the ranges that wait, nearest last. Each starts where the one before it ends.
    const ends = [this.sources.length];
    for (let from = 0; from < this.sources.length;) {
      const to = ends[ends.length - 1];
      const middle = to - from > 1 ? this.split(from, to) : to;
      if (middle < to) {
        ends.push(middle);
      } else {
        this.keepFirst(from, to);
        from = to;
        ends.pop();
      }
    }
    return this.labelled;
  }

  /** Returns where the second side starts, or `to` if the points coincide. Equal points are never parted. */
  private split(from: number, to: number): number {
    let axis = to - from >= SAMPLED_FROM ? this.cutAtMedian(from, to) : -1;
    if (axis < 0) axis = this.cutHalfway(from, to);
    return axis < 0 ? to : this.partition(from, to, axis);
  }

  /** Puts the cut halfway along the widest axis, and returns that, or -1 if the points coincide. */
  private cutHalfway(from: number, to: number): number {
    const { coordinates, stride } = this;
    let widest = -1;
    let widestExtent = 0;
    for (let axis = 0; axis < this.dimensions; axis++) {
      let least = coordinates[from * stride + axis];
      let most = least;
      for (let point = from + 1; point < to; point++) {
        const value = coordinates[point * stride + axis];
        if (value < least) least = value;
        if (value > most) most = value;
      }
      if (most - least <= widestExtent) continue;
      widest = axis;
      widestExtent = most - least;
      const halfway = (least + most) / 2;
      this.cut[0] = halfway > least ? halfway : most;
    }
    return widest;
  }

  /**
   * Puts the cut at a sample's median and returns the axis, or -1 if most of the sample coincides.
   * Width is measured between the quartiles, so that a few far points do not cause a cut along a dense layer.
   */
  private cutAtMedian(from: number, to: number): number {
    const { coordinates, sample, stride } = this;
    const count = Math.min(LARGEST_SAMPLE, Math.sqrt(to - from) | 3);
    const step = stride * Math.floor((to - from) / count);
    let widest = -1;
    let widestExtent = 0;
    for (let axis = 0; axis < this.dimensions; axis++) {
      for (let i = 0; i < count; i++) {
        const value = coordinates[from * stride + i * step + axis];
        let at = i;
        for (; at > 0 && sample[at - 1] > value; at--) sample[at] = sample[at - 1];
        sample[at] = value;
      }
      const low = sample[count >> 2],
        median = sample[count >> 1],
        high = sample[count - 1 - (count >> 2)];
      if (high - low <= widestExtent) continue;
      widest = axis;
      widestExtent = high - low;
      // Something must lie below the cut.
      this.cut[0] = median > sample[0] ? median : high;
    }
    return widest;
  }

  /** The side that holds the latest labelled point goes first, which keeps the jumps between labels short. */
  private partition(from: number, to: number, axis: number): number {
    const { coordinates, sources, stride } = this;
    const cut = this.cut[0];
    const highFirst = this.labelled > 0 && coordinates[(this.labelled - 1) * stride + axis] >= cut ? 1 : 0;
    let middle = from;
    // Swaps every point, since a branch on its side would be mispredicted half the time.
    for (let point = from; point < to; point++) {
      const here = point * stride;
      const there = middle * stride;
      const goesFirst = +(coordinates[here + axis] < cut) ^ highFirst;
      const x = coordinates[here];
      const y = coordinates[here + 1];
      const source = sources[point];
      coordinates[here] = coordinates[there];
      coordinates[here + 1] = coordinates[there + 1];
      sources[point] = sources[middle];
      coordinates[there] = x;
      coordinates[there + 1] = y;
      sources[middle] = source;
      if (stride === 3) {
        const z = coordinates[here + 2];
        coordinates[here + 2] = coordinates[there + 2];
        coordinates[there + 2] = z;
      }
      middle += goesFirst;
    }
    return middle;
  }

  private keepFirst(from: number, to: number): void {
    const { coordinates, sources, stride } = this;
    let first = from;
    for (let point = from + 1; point < to; point++) if (sources[point] < sources[first]) first = point;
    const label = this.labelled++;
    if (label === first) return;
    sources[label] = sources[first];
    for (let axis = 0; axis < stride; axis++) coordinates[label * stride + axis] = coordinates[first * stride + axis];
  }
}
