import { Doubles, FIRST_AXIS, NARROW_SPREAD, SECOND_AXIS, SECOND_SHARE, THIRD_SHARE } from '../../geometry/index.js';
import {
  ANGLES,
  AXES_SHIFT,
  DIRECTIONS,
  EVEN,
  NORMAL_UNIT,
  ORIENTED_SPREAD,
  SPREAD_SHIFT,
  tangentFrame,
} from '../normal.js';

const frame = new Doubles(9);

/** The vector need not have unit length, but must have some. */
export function encodeNormal(x: f64, y: f64, z: f64): i32 {
  const scale = f64(NORMAL_UNIT) / (abs(x) + abs(y) + abs(z));
  let u = x * scale,
    v = y * scale;
  if (z < 0) {
    const folded = copysign(f64(NORMAL_UNIT) - abs(v), u);
    v = copysign(f64(NORMAL_UNIT) - abs(u), v);
    u = folded;
  }
  return i32(u + (NORMAL_UNIT + 0.5)) | (i32(v + (NORMAL_UNIT + 0.5)) << 8);
}

/** The normal word of an inner node, from `principalAxes`. */
export function encodeCurvature(axes: Doubles): i32 {
  const normal = encodeNormal(axes[FIRST_AXIS], axes[FIRST_AXIS + 1], axes[FIRST_AXIS + 2]);
  const spread = axes[SECOND_SHARE] + axes[THIRD_SHARE];
  // Each code doubles the spread, so the nearest is the bit length of a scaled copy.
  const code = min(
    spread < NARROW_SPREAD ? ORIENTED_SPREAD - 1 : 15,
    32 - clz(i32(spread * (1.5 * Math.SQRT2 * 16384))),
  );
  if (code < ORIENTED_SPREAD) return normal | (code << SPREAD_SHIFT);
  const evenness = min(EVEN, i32((6 * axes[THIRD_SHARE]) / spread + 0.5));
  return (
    normal |
    (code << SPREAD_SHIFT) |
    (((evenness << 3) | (evenness === EVEN ? 0 : secondAxisAngle(normal, axes))) << AXES_SHIFT)
  );
}

function secondAxisAngle(normal: i32, axes: Doubles): i32 {
  tangentFrame(normal, frame);
  const x = axes[SECOND_AXIS],
    y = axes[SECOND_AXIS + 1],
    z = axes[SECOND_AXIS + 2];
  const along = x * frame[3] + y * frame[4] + z * frame[5],
    across = x * frame[6] + y * frame[7] + z * frame[8];
  // The agreement, then the angle in the low bits: the largest such number is the best angle.
  let best = 0;
  for (let angle = 0; angle < ANGLES; angle++) {
    best = max(
      best,
      i32(65536 * abs(along * DIRECTIONS[2 * angle] + across * DIRECTIONS[2 * angle + 1])) * ANGLES + angle,
    );
  }
  return best & (ANGLES - 1);
}
