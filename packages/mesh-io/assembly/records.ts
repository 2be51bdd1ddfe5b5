// The loops over the little-endian records of binary tables.

/**
 * Copies each face's three vertex numbers, the first of which lies at `faces`. If `countAt` is not 0, it is the offset
 * from there to a byte that must be 3. Returns how many faces came before the first faulty one.
 */
export function copyFaces(faces: usize, count: i32, stride: i32, countAt: i32, limit: u32, numbers: usize): i32 {
  for (let face = 0; face < count; face++, faces += stride, numbers += 12) {
    const a = load<u32>(faces),
      b = load<u32>(faces, 4),
      c = load<u32>(faces, 8);
    if (a >= limit || b >= limit || c >= limit || (countAt !== 0 && load<u8>(faces + countAt) !== 3)) return face;
    store<u32>(numbers, a);
    store<u32>(numbers, b, 4);
    store<u32>(numbers, c, 8);
  }
  return count;
}

/**
 * Puts the lowest and the highest corner of the box round some rows, which start with three floats, at `corners`, four
 * floats apart. Returns whether all are finite; if not, the corners mean nothing.
 */
export function boundFloats(rows: usize, count: i32, rowBytes: i32, corners: usize): bool {
  let low = f32x4.splat(Infinity),
    high = f32x4.splat(-Infinity),
    faults = i32x4.splat(0);
  for (const end = rows + count * rowBytes; rows < end; rows += rowBytes) {
    const point = v128.load32_lane(rows + 8, v128.load64_zero(rows), 2);
    low = f32x4.pmin(low, point);
    high = f32x4.pmax(high, point);
    // x − x is 0, unless x is infinite or NaN.
    faults = v128.or(faults, f32x4.sub(point, point));
  }
  v128.store(corners, low);
  v128.store(corners, high, 16);
  return !v128.any_true(faults);
}
