// Vertex attributes in the error of a collapse. All are scaled so that their whole range counts as a given distance.
//
// Channels follow Hoppe, "New quadric metric for simplifying meshes with appearance attributes" (1999). A triangle
// gives each channel a linear function g·x + d, and adds w (g·x + d − s)² to the error of a vertex at x with the value
// s. The vertex's quadric takes the terms without s. After it come five sums for each channel: Σw, Σwg and Σwd. The
// best value is s = (Σwg·x + Σwd) / Σw, the mean of the functions by area, and it lowers the error by s² Σw.
//
// Labels cannot be mixed. A triangle across a border gives each corner the function that is 1 at the corners on its
// side and 0 at the others, and adds w (g·x)², which holds the corner to the border. A collapse across the border also
// pays for the area that changes sides.
import { readValue, wordsOf } from '../../attributes/index.js';
import { addPlane, QUADRIC_SIZE } from '../quadric.js';
import type { EditableMesh } from './editable-mesh.js';
import { RowFeatures, type AttributeRows, type Division } from './mesh-attributes.js';

export const CHANNEL_SIZE = 5;
/** Where Σwg and then Σwd start among a channel's sums. */
const LINEAR = 1;
/** A sliver's gradient is cut back to that of a triangle with this ratio of height to length. */
const THINNEST = 0.1;

const plane = new Float64Array(4);
const cornerValues = new Float64Array(3);
/** The gradients of the functions that are 1 at a triangle's second corner, and at its third, and 0 at the others. */
const gradients = new Float64Array(6);

export class AttributeQuadrics {
  /** The length of a quadric with the channels' sums after it. */
  readonly size: number;
  private readonly features: RowFeatures;
  private readonly rows: Uint32Array;

  /** `scale` is the distance that matters as much as a whole range. */
  constructor(
    private readonly mesh: EditableMesh,
    attributes: AttributeRows,
    private readonly scale: number,
  ) {
    this.features = new RowFeatures(attributes);
    this.rows = attributes.rows;
    this.size = QUADRIC_SIZE + CHANNEL_SIZE * this.features.channels.length;
  }

  /** Adds a triangle's terms to the quadrics of its corners, each of which has its own vertex as origin. */
  addTriangle(values: Float64Array, face: number): void {
    const { rows, size, scale } = this;
    const { words, channels, divisions } = this.features;
    const { corners } = this.mesh;
    const weight = this.findGradients(face) / 3;
    for (let index = 0; index < channels.length; index++) {
      const channel = channels[index];
      for (let corner = 0; corner < 3; corner++) {
        const value = channel.read(rows, words * corners[3 * face + corner]);
        cornerValues[corner] = (scale * (value - channel.range[0])) / channel.span;
      }
      setGradient();
      for (let corner = 0; corner < 3; corner++) {
        if (!Number.isFinite(cornerValues[corner])) continue;
        const at = size * corners[3 * face + corner],
          sums = at + QUADRIC_SIZE + CHANNEL_SIZE * index;
        plane[3] = cornerValues[corner];
        addPlane(values, at, plane, weight);
        values[sums] += weight;
        for (let i = 0; i < 4; i++) values[sums + LINEAR + i] += weight * plane[i];
      }
    }
    for (let index = 0; index < divisions.length; index++) {
      const division = divisions[index],
        first = words * corners[3 * face];
      const across =
        division.parts(rows, first, words * corners[3 * face + 1]) ||
        division.parts(rows, first, words * corners[3 * face + 2]);
      if (across) this.addBorder(values, face, division, weight);
    }
  }

  /** Adds the channels' sums of `source` to those of `target`. `move` is the target's origin minus the source's. */
  addMoved(target: Float64Array, to: number, source: Float64Array, from: number, move: Float64Array): void {
    for (let at = QUADRIC_SIZE; at < this.size; at += CHANNEL_SIZE) {
      const x = source[from + at + 1],
        y = source[from + at + 2],
        z = source[from + at + 3];
      target[to + at] += source[from + at];
      target[to + at + 1] += x;
      target[to + at + 2] += y;
      target[to + at + 3] += z;
      target[to + at + 4] += source[from + at + 4] + x * move[0] + y * move[1] + z * move[2];
    }
  }

  /** Makes the quadric at `sums[start]` give the error at each point when every channel has its best value there. */
  eliminate(sums: Float64Array, start: number): void {
    for (let at = start + QUADRIC_SIZE; at < start + this.size; at += CHANNEL_SIZE) {
      if (!(sums[at] > 0)) continue;
      for (let i = 0; i < 4; i++) plane[i] = sums[at + LINEAR + i];
      addPlane(sums, start, plane, -1 / sums[at]);
    }
  }

  /** How much less than its constant term the quadric at `sums[start]` is at its origin, with the best values. */
  gainAtOrigin(sums: Float64Array, start: number): number {
    let gain = 0;
    for (let at = start + QUADRIC_SIZE; at < start + this.size; at += CHANNEL_SIZE)
      if (sums[at] > 0) gain += sums[at + LINEAR + 3] ** 2 / sums[at];
    return gain;
  }

  /** What it costs to give two vertices, which cover these areas, the same labels. */
  relabellingCost(a: number, b: number, areaA: number, areaB: number): number {
    const { rows, scale } = this;
    const { words, divisions } = this.features;
    let area = 0;
    for (let index = 0; index < divisions.length; index++) {
      if (divisions[index].parts(rows, words * a, words * b))
        area += this.prevails(divisions[index], a, b, areaA - areaB) ? areaB : areaA;
    }
    return area * scale * scale;
  }

  /**
   * Gives vertex `a` the attributes of a collapse with `b`. Its quadric is already the sum of both, about the new
   * position. `lead` is the area of `a` less that of `b`.
   */
  merge(values: Float64Array, a: number, b: number, lead: number): void {
    const { rows, size, scale } = this;
    const { words, channels, divisions } = this.features;
    for (let index = 0; index < channels.length; index++) {
      const channel = channels[index],
        sums = size * a + QUADRIC_SIZE + CHANNEL_SIZE * index;
      const share = values[sums + LINEAR + 3] / (scale * values[sums]);
      if (!Number.isFinite(share) || channel.isAbout(rows, words * a, share)) continue;
      const value = channel.isAbout(rows, words * b, share) ? channel.read(rows, words * b) : channel.valueAt(share);
      channel.write(rows, words * a, value);
    }
    for (const division of divisions) {
      if (!division.isLabel || !division.parts(rows, words * a, words * b) || this.prevails(division, a, b, lead))
        continue;
      const from = words * b + division.at;
      rows.copyWithin(words * a + division.at, from, from + wordsOf(division.type));
    }
  }

  get channels(): number {
    return this.features.channels.length;
  }

  /**
   * Puts each channel's best value at a point, for the quadric at `sums[start]`, in `shares`: from 0 to 1 of its range.
   */
  findBest(sums: Float64Array, start: number, point: Float64Array, shares: Float32Array, to: number): void {
    for (let at = start + QUADRIC_SIZE; at < start + this.size; at += CHANNEL_SIZE) {
      const weighted = sums[at + 1] * point[0] + sums[at + 2] * point[1] + sums[at + 3] * point[2] + sums[at + 4];
      shares[to++] = weighted / (this.scale * sums[at]);
    }
  }

  /** Gives a vertex the values that `findBest` found. */
  assign(vertex: number, shares: Float32Array, from: number): void {
    const { rows } = this;
    const { words, channels } = this.features;
    for (let index = 0; index < channels.length; index++) {
      const channel = channels[index],
        share = shares[from + index];
      if (Number.isFinite(share) && !channel.isAbout(rows, words * vertex, share))
        channel.write(rows, words * vertex, channel.valueAt(share));
    }
  }

  /** The rule of `RowMerger` for two: a value beats none, then the larger area wins, and then the lesser label. */
  private prevails({ at, type }: Division, a: number, b: number, lead: number): boolean {
    const { words } = this.features;
    const mine = readValue(this.rows, words * a + at, type),
      theirs = readValue(this.rows, words * b + at, type);
    if (Number.isNaN(mine) || Number.isNaN(theirs)) return Number.isNaN(theirs);
    return lead === 0 ? mine < theirs : lead > 0;
  }

  private addBorder(values: Float64Array, face: number, division: Division, weight: number): void {
    const { corners } = this.mesh;
    const { words } = this.features;
    for (let corner = 0; corner < 3; corner++) {
      const vertex = corners[3 * face + corner];
      for (let other = 0; other < 3; other++)
        cornerValues[other] = division.parts(this.rows, words * vertex, words * corners[3 * face + other])
          ? 0
          : this.scale;
      setGradient();
      plane[3] = 0;
      addPlane(values, this.size * vertex, plane, weight);
    }
  }

  /** Sets `gradients`, and returns the triangle's area. */
  private findGradients(face: number): number {
    const { positions, corners } = this.mesh;
    const a = 3 * corners[3 * face],
      b = 3 * corners[3 * face + 1],
      c = 3 * corners[3 * face + 2];
    let uu = 0,
      uv = 0,
      vv = 0;
    for (let axis = 0; axis < 3; axis++) {
      const u = (gradients[axis] = positions[b + axis] - positions[a + axis]),
        v = (gradients[3 + axis] = positions[c + axis] - positions[a + axis]);
      uu += u * u;
      uv += u * v;
      vv += v * v;
    }
    const determinant = Math.max(0, uu * vv - uv * uv),
      inverse = 1 / Math.max(determinant, THINNEST * THINNEST * uu * vv);
    for (let axis = 0; axis < 3; axis++) {
      const u = gradients[axis],
        v = gradients[3 + axis];
      gradients[axis] = inverse * (vv * u - uv * v);
      gradients[3 + axis] = inverse * (uu * v - uv * u);
    }
    return Math.sqrt(determinant) / 2;
  }
}

/** Puts the gradient of `cornerValues` at the start of `plane`. It is zero if a corner has no value. */
function setGradient(): void {
  const second = cornerValues[1] - cornerValues[0],
    third = cornerValues[2] - cornerValues[0];
  const isKnown = Number.isFinite(second + third);
  for (let axis = 0; axis < 3; axis++)
    plane[axis] = isKnown ? second * gradients[axis] + third * gradients[3 + axis] : 0;
}
