import { address, Doubles } from '../../geometry/index.js';
import { cornerX, cornerY, cornerZ } from './corner.js';

// A cluster's flags: it is a corner of a triangle that does not collapse, and of one with a corner in another tile.
export const IN_USE = 1;
export const SEEN_FROM_OUTSIDE = 2;
/** Lets a triangle with no area still lend its colour. */
const LEAST_COLOUR_WEIGHT = 1e-3;

/** What a leaf gathers from the triangles at it, in fine cells: SIMD vectors, in two cache lines. */
@unmanaged
export class Sums {
  // A quadric about the cell's centre.
  xx: f64;
  xy: f64;
  xz: f64;
  yy: f64;
  yz: f64;
  zz: f64;
  /** These terms come from distances within the cell, so floats do. */
  bx: f32;
  by: f32;
  bz: f32;
  c: f32;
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
  padding: v128;
}

export function copyQuadricOf(sums: Sums, quadric: Doubles): void {
  const from = address(sums),
    to = address(quadric);
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, 16), 16);
  v128.store(to, v128.load(from, 32), 32);
  v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from, 48)), 48);
  v128.store(to, f64x2.promote_low_f32x4(v128.load64_zero(from, 56)), 64);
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

/** For a structure of 64 or 128 bytes. */
export function clear<Struct>(struct: Struct): void {
  clearLine(address(struct));
  if (offsetof<Struct>() > 64) clearLine(address(struct) + 64);
}

function clearLine(start: usize): void {
  const zero = i32x4.splat(0);
  v128.store(start, zero);
  v128.store(start, zero, 16);
  v128.store(start, zero, 32);
  v128.store(start, zero, 48);
}

/** Loads both of its cache lines, for `keepLoads`. */
export function touch(sums: Sums): i32 {
  return load<i32>(address(sums)) ^ sums.flags;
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
