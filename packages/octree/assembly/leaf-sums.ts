import { address, Doubles } from '../../geometry/index.js';
import { cornerX, cornerY, cornerZ } from './corner.js';

// A cluster's flags: it is a corner of a triangle that does not collapse, and of one with a corner in another tile.
export const IN_USE = 1;
export const SEEN_FROM_OUTSIDE = 2;
/** Lets a triangle with no area still lend its colour. */
const LEAST_COLOUR_WEIGHT = 1e-3;

/** What a leaf gathers from the triangles at it, in fine cells: eight SIMD vectors. */
@unmanaged
export class Sums {
  // A quadric about the cell's centre.
  xx: f64;
  xy: f64;
  xz: f64;
  yy: f64;
  yz: f64;
  zz: f64;
  bx: f64;
  by: f64;
  bz: f64;
  c: f64;
  /** Σ 2 · area · normal, and the square of the longest edge. */
  normalX: f32;
  normalY: f32;
  normalZ: f32;
  squaredReach: f32;
  /** Σ normal, and how many those are. */
  unitX: f32;
  unitY: f32;
  unitZ: f32;
  units: f32;
  /** Σ of the edge opposite the leaf in each triangle. Around a closed ring that is 0; at a border it runs along it. */
  borderX: i32;
  borderY: i32;
  borderZ: i32;
  flags: i32;

  @inline get quadric(): Doubles {
    return changetype<Doubles>(this);
  }
}

@unmanaged
export class Extras {
  /** Weighted by area. */
  red: f64;
  green: f64;
  blue: f64;
  colourSquares: f64;
  colourWeight: f64;
  /** The border's moment about the cell's centre, which says where in the cell it runs. */
  momentX: f64;
  momentY: f64;
  momentZ: f64;
}

export function clear<Struct>(struct: Struct): void {
  for (let at: usize = 0; at < offsetof<Struct>(); at += 32) {
    v128.store(address(struct) + at, i32x4.splat(0));
    v128.store(address(struct) + at, i32x4.splat(0), 16);
  }
}

/** Loads both of its cache lines, for `keepLoads`. */
export function touch(sums: Sums): i32 {
  return load<i32>(address(sums)) ^ sums.flags;
}

function pointOf(corner: u64): v128 {
  return i32x4(cornerX(corner), cornerY(corner), cornerZ(corner), 0);
}

/**
 * Gives each corner the triangle's plane, weighted by a third of its area, so that a quadric's trace is an area.
 * Returns the area.
 */
export function sumPlane(record: usize, cellBits: i32, flags: i32, a: Sums, b: Sums, c: Sums): f64 {
  const pointA = pointOf(load<u64>(record)),
    pointB = pointOf(load<u64>(record, 8)),
    pointC = pointOf(load<u64>(record, 16));
  const edgeA = i32x4.sub(pointB, pointC),
    edgeB = i32x4.sub(pointC, pointA),
    edgeC = i32x4.sub(pointA, pointB);
  const ux = f64(i32x4.extract_lane(edgeB, 0)),
    uy = f64(i32x4.extract_lane(edgeB, 1)),
    uz = f64(i32x4.extract_lane(edgeB, 2));
  const vx = f64(i32x4.extract_lane(edgeC, 0)),
    vy = f64(i32x4.extract_lane(edgeC, 1)),
    vz = f64(i32x4.extract_lane(edgeC, 2));
  const x = uy * vz - uz * vy,
    y = uz * vx - ux * vz,
    z = ux * vy - uy * vx;
  const length = sqrt(x * x + y * y + z * z);
  // The sides are whole numbers, so a length that is not zero is at least one.
  const inverse = 1 / (length + f64(length === 0));
  const uu = ux * ux + uy * uy + uz * uz,
    vv = vx * vx + vy * vy + vz * vz;
  const sides = f32x4.pmax(
    f32x4.pmax(f32x4.splat(f32(uu)), f32x4.splat(f32(vv))),
    f32x4.splat(f32(uu + vv + 2 * (ux * vx + uy * vy + uz * vz))),
  );

  const reach = v128.bitselect(sides, f32x4.splat(-Infinity), i32x4(0, 0, 0, -1));
  const normal = f32x4(f32(x), f32(y), f32(z), 0);
  const unit = f32x4.replace_lane(f32x4.mul(normal, f32x4.splat(f32(inverse))), 3, f32(length > 0));
  const flagged = i32x4.replace_lane(i32x4.splat(0), 3, flags);
  const weight = inverse * (1.0 / 6),
    xy = f64x2(x, y);
  const weightedXY = f64x2.mul(xy, f64x2.splat(weight)),
    weightedZ = z * weight;
  const first = f64x2.mul(weightedXY, f64x2.splat(x));
  const second = f64x2.mul(weightedXY, f64x2(z, y));
  const third = f64x2.mul(f64x2.splat(weightedZ), f64x2(y, z));
  const within = i32x4.splat((1 << cellBits) - 1);

  for (let corner = 0; corner < 3; corner++) {
    const to = select(address(a), select(address(b), address(c), corner === 1), corner === 0);
    const point = corner === 0 ? pointA : corner === 1 ? pointB : pointC;
    // 2 · (the cell's centre − the corner), which is a whole number.
    const toCentre = i32x4.sub(within, i32x4.shl(v128.and(point, within), 1));
    const across = f64x2.mul(xy, f64x2.convert_low_i32x4_s(toCentre));
    const offset =
      0.5 * (f64x2.extract_lane(across, 0) + f64x2.extract_lane(across, 1) + z * f64(i32x4.extract_lane(toCentre, 2)));
    const offsets = f64x2.splat(offset);
    v128.store(to, f64x2.add(v128.load(to), first));
    v128.store(to, f64x2.add(v128.load(to, 16), second), 16);
    v128.store(to, f64x2.add(v128.load(to, 32), third), 32);
    v128.store(to, f64x2.add(v128.load(to, 48), f64x2.mul(weightedXY, offsets)), 48);
    v128.store(to, f64x2.add(v128.load(to, 64), f64x2.mul(f64x2(weightedZ, weight * offset), offsets)), 64);
    v128.store(to, f32x4.pmax(f32x4.add(v128.load(to, 80), normal), reach), 80);
    v128.store(to, f32x4.add(v128.load(to, 96), unit), 96);
    v128.store(
      to,
      v128.or(i32x4.add(v128.load(to, 112), corner === 0 ? edgeA : corner === 1 ? edgeB : edgeC), flagged),
      112,
    );
  }
  return length / 2;
}

/** The squares also take in the other corners' differences, so that an edge between two colours shows on both sides. */
export function sumColours(colours: usize, corner: i32, area: f64, extras: Extras): void {
  const contrast =
    squaredDifference(colours, colours + 4) +
    squaredDifference(colours + 4, colours + 8) +
    squaredDifference(colours + 8, colours);
  const own = colours + 4 * corner,
    weight = area * (1.0 / 3) + LEAST_COLOUR_WEIGHT;
  const red = f64(load<u8>(own)),
    green = f64(load<u8>(own, 1)),
    blue = f64(load<u8>(own, 2));
  extras.red += weight * red;
  extras.green += weight * green;
  extras.blue += weight * blue;
  // A colour blended linearly over a triangle has a variance of contrast / 36.
  extras.colourSquares += weight * (red * red + green * green + blue * blue + f64(contrast) * (1.0 / 36));
  extras.colourWeight += weight;
}

function squaredDifference(first: usize, second: usize): i32 {
  const step = i16x8.sub(
    i16x8.extend_low_i8x16_u(v128.load32_zero(first)),
    i16x8.extend_low_i8x16_u(v128.load32_zero(second)),
  );
  const squares = i32x4.dot_i16x8_s(step, step);
  return i32x4.extract_lane(squares, 0) + i32x4.extract_lane(squares, 1);
}

export function sumMoment(record: usize, corner: i32, cellBits: i32, extras: Extras): void {
  const own = load<u64>(record + 8 * corner),
    next = load<u64>(record + 8 * ((corner + 1) % 3)),
    last = load<u64>(record + 8 * ((corner + 2) % 3));
  const within = (1 << cellBits) - 1,
    centre = f64(within) / 2;
  const x = f64(cornerX(own) & within) - centre,
    y = f64(cornerY(own) & within) - centre,
    z = f64(cornerZ(own) & within) - centre;
  const edgeX = f64(cornerX(next) - cornerX(last)),
    edgeY = f64(cornerY(next) - cornerY(last)),
    edgeZ = f64(cornerZ(next) - cornerZ(last));
  extras.momentX += y * edgeZ - z * edgeY;
  extras.momentY += z * edgeX - x * edgeZ;
  extras.momentZ += x * edgeY - y * edgeX;
}
