// Baking without holding the source. Each of its triangles is projected onto the light faces near it, along their
// normals, and drawn into the atlas there. Every sample that it covers makes a fragment, and the nearest one wins, as
// in a depth buffer. A triangle that faces away makes none, so a thin wall never takes its other side's colour.
import type { Frame } from '../unwrap/records.js';
import { meets, TARGET, type Targets } from './targets.js';

/** The surface is baked this many texels past a chart's border, where filtering will read it. */
const GUTTER = 1.5;
/** In samples. Rounding must not open a gap between two faces. */
const OVERLAP = 0.01;

/** Plain data. */
export interface Projection extends Frame {
  /** The atlas is this many texels a side, and a texel this many samples. */
  size: number;
  samples: number;
  /** How far the source may be from the light mesh, in the frame. */
  reach: number;
}

/** A sample of the atlas, and the point of the source's triangle that is seen there. One object serves for all. */
export class Fragment {
  /** `row * samplesAcross + column` */
  sample = 0;
  /** The least wins. */
  readonly depth = new Float32Array(1);
  readonly depthBits = new Uint32Array(this.depth.buffer);
  /** Barycentric coordinates in the source's triangle. */
  readonly source = new Float64Array(3);
  /** The light face's record in `Targets`, and the barycentric coordinates in it. */
  target = 0;
  readonly light = new Float64Array(3);
}

export interface FragmentVisitor {
  visit(fragment: Fragment): void;
}

export class Projector {
  /** The source's triangle in hand, in the frame. */
  readonly corners = new Float64Array(9);
  private readonly fragment = new Fragment();
  private readonly box = new Float64Array(6);
  /** The targets that were last found are all that meet this box. The next triangles usually lie in it too. */
  private readonly searched = new Float64Array(6).fill(NaN);
  private candidates = 0;
  /** For each corner of the source's triangle: its two barycentric coordinates in a target, and its distance. */
  private readonly projected = new Float64Array(9);

  constructor(
    readonly targets: Targets,
    private readonly projection: Projection,
    private readonly visitor: FragmentVisitor,
  ) {}

  /** Gives the visitor the fragments of the triangle that starts at `positions[at]`. */
  draw(positions: Float64Array, at: number): void {
    const { corners, box, searched, targets } = this;
    const { centre, scale, reach } = this.projection;
    let isKnown = true;
    for (let axis = 0; axis < 3; axis++) {
      const a = (corners[axis] = (positions[at + axis] - centre[axis]) * scale),
        b = (corners[3 + axis] = (positions[at + 3 + axis] - centre[axis]) * scale),
        c = (corners[6 + axis] = (positions[at + 6 + axis] - centre[axis]) * scale);
      box[axis] = Math.min(a, b, c);
      box[3 + axis] = Math.max(a, b, c);
      if (!(box[axis] >= searched[axis] && box[3 + axis] <= searched[3 + axis])) isKnown = false;
    }
    if (!isKnown) {
      for (let side = 0; side < 6; side++) searched[side] = box[side] + (side < 3 ? -reach : reach);
      this.candidates = targets.search(searched);
    }
    for (let index = 0; index < this.candidates; index++) {
      const target = targets.found[index];
      if (meets(targets.boxes, 6 * target, box) && this.project(target)) this.rasterise(target);
    }
  }

  /** Returns whether the triangle faces the same way as the target, and comes within reach of its plane. */
  private project(target: number): boolean {
    const { corners: c, projected: q } = this;
    const m = this.targets.projections,
      { reach } = this.projection;
    for (let row = 0, at = 12 * target; row < 3; row++, at += 4)
      for (let i = 0; i < 9; i += 3)
        q[i + row] = m[at] * c[i] + m[at + 1] * c[i + 1] + m[at + 2] * c[i + 2] + m[at + 3];
    const facing = (q[3] - q[0]) * (q[7] - q[1]) - (q[4] - q[1]) * (q[6] - q[0]);
    return facing > 0 && Math.min(q[2], q[5], q[8]) < reach && Math.max(q[2], q[5], q[8]) > -reach;
  }

  private rasterise(target: number): void {
    const { projected: q, fragment, visitor } = this;
    const { floats, words } = this.targets;
    const { size, samples, reach } = this.projection;
    const record = TARGET.words * target,
      t = record + TARGET.texels;
    // In samples, with their centres at whole numbers: the target's first corner and its edges e and f.
    const ox = samples * floats[t] - 0.5,
      oy = samples * floats[t + 1] - 0.5;
    const ex = samples * (floats[t + 2] - floats[t]),
      ey = samples * (floats[t + 3] - floats[t + 1]),
      fx = samples * (floats[t + 4] - floats[t]),
      fy = samples * (floats[t + 5] - floats[t + 1]);
    // The same for the source's triangle, whose edges are g and h.
    const ax = ox + q[0] * ex + q[1] * fx,
      ay = oy + q[0] * ey + q[1] * fy;
    const gx = (q[3] - q[0]) * ex + (q[4] - q[1]) * fx,
      gy = (q[3] - q[0]) * ey + (q[4] - q[1]) * fy,
      hx = (q[6] - q[0]) * ex + (q[7] - q[1]) * fx,
      hy = (q[6] - q[0]) * ey + (q[7] - q[1]) * fy;
    const borders = words[record + TARGET.borders],
      gutter = GUTTER * samples,
      margin = borders === 0 ? OVERLAP : gutter,
      across = size * samples;
    const left = Math.ceil(Math.max(0, ax + Math.min(0, gx, hx), ox + Math.min(0, ex, fx) - margin)),
      right = Math.min(across - 1, ax + Math.max(0, gx, hx), ox + Math.max(0, ex, fx) + margin),
      top = Math.ceil(Math.max(0, ay + Math.min(0, gy, hy), oy + Math.min(0, ey, fy) - margin)),
      bottom = Math.min(across - 1, ay + Math.max(0, gy, hy), oy + Math.max(0, ey, fy) + margin);
    if (left > right || top > bottom) return;

    const lightArea = ex * fy - ey * fx,
      sourceArea = gx * hy - gy * hx;
    // The target's heights over its sides 0, 1 and 2, which turn barycentric coordinates into distances.
    const height0 = Math.abs(lightArea) / Math.sqrt(ex * ex + ey * ey),
      height1 = Math.abs(lightArea) / Math.sqrt((fx - ex) * (fx - ex) + (fy - ey) * (fy - ey)),
      height2 = Math.abs(lightArea) / Math.sqrt(fx * fx + fy * fy);
    const { source, light } = fragment;
    fragment.target = record;
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const s1 = ((x - ax) * hy - (y - ay) * hx) / sourceArea,
          s2 = ((y - ay) * gx - (x - ax) * gy) / sourceArea;
        if (!(s1 >= -1e-6 && s2 >= -1e-6 && s1 + s2 <= 1 + 1e-6)) continue;
        const l1 = ((x - ox) * fy - (y - oy) * fx) / lightArea,
          l2 = ((y - oy) * ex - (x - ox) * ey) / lightArea;
        const past0 = -l2 * height0,
          past1 = (l1 + l2 - 1) * height1,
          past2 = -l1 * height2;
        const outside = Math.max(past0, past1, past2),
          distance = Math.abs(q[2] + s1 * (q[5] - q[2]) + s2 * (q[8] - q[2]));
        if (!(outside <= margin && distance < reach)) continue;
        // A sample inside a face always beats one in the gutter.
        fragment.depth[0] = distance / reach + (outside > OVERLAP ? 1 + outside : 0);
        fragment.sample = across * y + x;
        source[0] = 1 - s1 - s2;
        source[1] = s1;
        source[2] = s2;
        light[0] = 1 - l1 - l2;
        light[1] = l1;
        light[2] = l2;
        visitor.visit(fragment);
      }
    }
  }
}
