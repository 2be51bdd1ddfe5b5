import {
  Doubles,
  FIRST_AXIS,
  NARROW_SPREAD,
  nearestWhole,
  roundDown,
  SECOND_AXIS,
  SECOND_SHARE,
  THIRD_SHARE,
} from '../../geometry/index.js';
import { heightAxisOf } from '../coding.js';
import {
  ANGLES,
  AXES_SHIFT,
  DIRECTIONS,
  EVEN,
  NORMAL_UNIT,
  normalAcross,
  normalShift,
  normalWord,
  normalZ,
  SHARP_SPREAD,
  ORIENTED_SPREAD,
  SPREAD_SHIFT,
  tangentFrame,
} from '../normal.js';

const frame = new Doubles(9);

/** The vector need not have unit length, but must have some. Its x and y become multiples of 2^shift. */
export function encodeNormal(x: f64, y: f64, z: f64, shift: i32): i32 {
  const scale = f64(NORMAL_UNIT) / ((abs(x) + abs(y) + abs(z)) * f64(1 << shift));
  let a = i32(nearestWhole(abs(x) * scale)) << shift,
    b = i32(nearestWhole(abs(y) * scale)) << shift;
  if (a + b > NORMAL_UNIT) {
    if (a > b) a -= 1 << shift;
    else b -= 1 << shift;
  }
  assert(a + b <= NORMAL_UNIT);
  return normalWord(select(-a, a, x < 0), select(-b, b, y < 0), z < 0);
}

export function heightAxisOfWord(word: i32): i32 {
  const z = normalZ(word);
  return heightAxisOf(normalAcross(word, z), normalAcross(word >> 8, z), z);
}

/** An inner node's normal, spread and axes, from `principalAxes`. Only a crease gets the highest spread. */
export function encodeCurvature(axes: Doubles, isCrease: bool): i32 {
  const spread = axes[SECOND_SHARE] + axes[THIRD_SHARE];
  // Each code doubles the spread, so the nearest is the bit length of a scaled copy.
  const nearest = min(
    spread < NARROW_SPREAD ? ORIENTED_SPREAD - 1 : SHARP_SPREAD - 1,
    32 - clz(roundDown(spread * (1.5 * Math.SQRT2 * 16384))),
  );
  const code = isCrease ? SHARP_SPREAD : nearest;
  const normal = encodeNormal(axes[FIRST_AXIS], axes[FIRST_AXIS + 1], axes[FIRST_AXIS + 2], normalShift(code));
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
