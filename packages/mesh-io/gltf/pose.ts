// Moves a primitive's positions into the world: by its morph targets, and then by its skin or its node.
import type { AccessorReader } from './accessor.js';
import type { Matrix } from './scene.js';

export const VERTICES_AT_ONCE = 4096;

export interface Pose {
  world: Matrix;
  /** Those whose weight is not zero. */
  targets: { weight: number; offsets: AccessorReader }[];
  /** glTF says to ignore the node's transform where there is one. Each set has four joints and weights per vertex. */
  skin?: { matrices: Matrix[]; sets: [joints: AccessorReader, weights: AccessorReader][] };
}

const [offsets, joints, weights, skinned] = [3, 4, 4, 4].map((size) => new Float64Array(size * VERTICES_AT_ONCE));

/** Poses `count` positions in place. They are those of the vertices from number `first`. */
export function applyPose(
  { world: m, targets, skin }: Pose,
  positions: Float64Array,
  first: number,
  count: number,
): void {
  for (const target of targets) {
    target.offsets.read(first, count, offsets);
    for (let at = 0; at < 3 * count; at++) positions[at] += target.weight * offsets[at];
  }
  if (skin) return applySkin(skin, positions, first, count);
  for (let at = 0; at < 3 * count; at += 3) {
    const x = positions[at],
      y = positions[at + 1],
      z = positions[at + 2];
    for (let axis = 0; axis < 3; axis++)
      positions[at + axis] = m[axis] * x + m[4 + axis] * y + m[8 + axis] * z + m[12 + axis];
  }
}

/** p' = sum(weight * matrix * p) / sum(weight). The division evens out weights that were rounded to bytes. */
function applySkin({ matrices, sets }: NonNullable<Pose['skin']>, p: Float64Array, first: number, count: number): void {
  skinned.fill(0);
  for (const [jointReader, weightReader] of sets) {
    jointReader.read(first, count, joints);
    weightReader.read(first, count, weights);
    for (let i = 0; i < 4 * count; i++) {
      const m = matrices[joints[i]];
      if (weights[i] === 0 || !m) continue;
      const at = 3 * (i >> 2),
        out = i & ~3;
      for (let axis = 0; axis < 3; axis++)
        skinned[out + axis] +=
          weights[i] * (m[axis] * p[at] + m[4 + axis] * p[at + 1] + m[8 + axis] * p[at + 2] + m[12 + axis]);
      skinned[out + 3] += weights[i];
    }
  }
  for (let vertex = 0; vertex < count; vertex++) {
    const total = skinned[4 * vertex + 3];
    for (let axis = 0; total > 0 && axis < 3; axis++) p[3 * vertex + axis] = skinned[4 * vertex + axis] / total;
  }
}
