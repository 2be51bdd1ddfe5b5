import { copyRows, packCorner, ROWS_AT } from './corner.js';

/** Adding 1.5 · 2⁵² to a small double leaves the nearest whole number in its low bits. */
const ROUNDER: f64 = 6755399441055744;

/**
 * Turns triangles of nine doubles, with their rows, into records of `stride` bytes: cell = round((point − origin) ·
 * scale). `frame` is ten doubles: the origin, the scale, and the least and greatest x, y, z so far, which are updated.
 */
export function snap(positions: usize, rows: usize, count: i32, stride: i32, frame: usize, records: usize): void {
  const rowBytes = stride - ROWS_AT;
  const originXY = v128.load(frame),
    originZ = v128.load64_splat(frame, 16),
    scale = v128.load64_splat(frame, 24),
    rounder = f64x2.splat(ROUNDER);
  let lowXY = v128.load(frame, 32),
    lowZ = v128.load64_splat(frame, 48),
    highXY = v128.load(frame, 56),
    highZ = v128.load64_splat(frame, 72);
  for (let i = 0, from = positions, record = records; i < count; i++, record += stride) {
    for (let to = record; to < record + ROWS_AT; to += 8, from += 24) {
      const xy = v128.load(from),
        z = v128.load64_splat(from, 16);
      lowXY = f64x2.pmin(lowXY, xy);
      lowZ = f64x2.pmin(lowZ, z);
      highXY = f64x2.pmax(highXY, xy);
      highZ = f64x2.pmax(highZ, z);
      const cellXY = f64x2.add(f64x2.mul(f64x2.sub(xy, originXY), scale), rounder),
        cellZ = f64x2.add(f64x2.mul(f64x2.sub(z, originZ), scale), rounder);
      store<u64>(
        to,
        packCorner(i32x4.extract_lane(cellXY, 0), i32x4.extract_lane(cellXY, 2), i32x4.extract_lane(cellZ, 0)),
      );
    }
    copyRows(record + ROWS_AT, rows + rowBytes * i, rowBytes);
  }
  v128.store(frame, lowXY, 32);
  store<f64>(frame, f64x2.extract_lane(lowZ, 0), 48);
  v128.store(frame, highXY, 56);
  store<f64>(frame, f64x2.extract_lane(highZ, 0), 72);
}
