// The shape of a brick, as packages/sheets defines it, and the vector arithmetic that the kernel shares.
// Within a brick, lengths are in texels, so each coordinate runs from 0 to `SPAN`.

export const CELLS = 4;
export const CELL_SPAN = 7;
export const SPAN = CELLS * CELL_SPAN;
export const BRICK_LENGTH = f32(SPAN);
export const CELLS_PER_TEXEL = f32(1) / f32(CELL_SPAN);
/** Texels along a brick's side. The outer ones are centred on its faces. */
export const SIDE = SPAN + 1;
export const PATCH_SIDE = CELL_SPAN + 1;
export const PATCH_BYTES = 3 * PATCH_SIDE * PATCH_SIDE;
/** x, y, z, −x, −y, −z */
export const DIRECTIONS = 6;
export const MOST_PATCHES = DIRECTIONS * CELLS * CELLS * CELLS;
/** A patch shows surface this many texels beyond its cells, so that filtering at their faces finds real colour. */
export const MARGIN: f32 = 3;

/** In texels. Fragments this close are one surface. */
export const COINCIDENT: f32 = 0.01;
/** Surface is not drawn along an axis whose cosine with its normal is below this. */
export const EDGE_ON: f32 = 0.15;

/** A patch's `u` runs along the axis after its own, and `v` along the one after that. */
export function nextAxis(axis: i32): i32 {
  return axis === 2 ? 0 : axis + 1;
}

/** The cell that holds a coordinate, or the nearest. */
export function cellOf(coordinate: f32): i32 {
  return min(CELLS - 1, max(0, i32(coordinate * CELLS_PER_TEXEL)));
}

/** `min(3, floor(texel / 7))`, for a whole texel of the brick. */
export function cellOfTexel(texel: i32): i32 {
  return min(CELLS - 1, (texel * 37) >> 8);
}

/** The next brick has the other half of a texel on their common face. */
export function shareInBrick(texel: i32): f32 {
  return texel === 0 || texel === SPAN ? 0.5 : 1;
}

/** A cell's number is `x + 4y + 16z`. This is the step in it along an axis. */
export function cellStride(axis: i32): i32 {
  return 1 << (2 * axis);
}

/** Reorders x, y, z as u, v, depth for patches along `axis`. The fourth lane stays. */
export function toPatchAxes(vector: v128, axis: i32): v128 {
  if (axis === 2) return vector;
  return axis === 0 ? f32x4.shuffle(vector, vector, 1, 2, 0, 3) : f32x4.shuffle(vector, vector, 2, 0, 1, 3);
}

export function fromPatchAxes(vector: v128, axis: i32): v128 {
  if (axis === 2) return vector;
  return axis === 0 ? f32x4.shuffle(vector, vector, 2, 0, 1, 3) : f32x4.shuffle(vector, vector, 1, 2, 0, 3);
}

export function scaled(vector: v128, factor: f32): v128 {
  return f32x4.mul(vector, f32x4.splat(factor));
}

/** `sum + vector * factor` */
export function addScaled(sum: v128, vector: v128, factor: f32): v128 {
  return f32x4.add(sum, scaled(vector, factor));
}

/** Of the first three lanes. They must not all be zero. */
export function normalised(vector: v128): v128 {
  const squares = f32x4.mul(vector, vector);
  const sum = f32x4.extract_lane(squares, 0) + f32x4.extract_lane(squares, 1) + f32x4.extract_lane(squares, 2);
  return scaled(vector, f32(1) / sqrt(sum));
}

/** Four bytes as four floats. */
export function unpackColour(colour: u32): v128 {
  return f32x4.convert_i32x4_s(i32x4.extend_low_i16x8_u(i16x8.extend_low_i8x16_u(i32x4.splat(colour))));
}

/** Rounds floats from 0 to 255 to `red | green << 8 | blue << 16`. The top byte is arbitrary. */
export function packColour(colour: v128): u32 {
  const whole = roundToInts(colour);
  const halves = i16x8.narrow_i32x4_s(whole, whole);
  return i32x4.extract_lane(i8x16.narrow_i16x8_u(halves, halves), 0);
}

/** For magnitudes below 2²². Adding 1.5 × 2²³ leaves the whole number in a float's low bits. */
export function roundToInts(values: v128): v128 {
  const rounder = f32x4.splat(12582912);
  return i32x4.sub(f32x4.add(values, rounder), rounder);
}
