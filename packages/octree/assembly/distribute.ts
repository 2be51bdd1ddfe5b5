import { Doubles, Ints, MAX_DEPTH } from '../../geometry/index.js';
import { cellMask, COLOURS_AT, cornerX, cornerY, cornerZ, packCorner, recordBytes } from './corner.js';

/** As in `../tile-index.ts`. */
const NO_TILE = 0xffff;

/**
 * Turns triangles of nine doubles into records, and widens `box`. `colours` is zero if there are none.
 * `grid` holds the grid's corner and its cells per unit; `box` the lowest x, y, z and then the highest.
 */
export function snap(positions: usize, colours: usize, count: i32, grid: Doubles, box: Doubles, records: usize): void {
  const stride = recordBytes(colours !== 0);
  const originXY = f64x2(grid[0], grid[1]),
    originZ = f64x2.splat(grid[2]),
    scale = f64x2.splat(grid[3]);
  // Adding this rounds a small double to the whole number in its low bits.
  const rounder = f64x2.splat(6755399441055744);
  let lowXY = f64x2(box[0], box[1]),
    lowZ = f64x2.splat(box[2]),
    highXY = f64x2(box[3], box[4]),
    highZ = f64x2.splat(box[5]);
  for (let i = 0, from = positions, record = records; i < count; i++, record += stride) {
    for (let to = record; to < record + COLOURS_AT; to += 8, from += 24) {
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
    if (colours !== 0) copyColours(record + COLOURS_AT, colours + 12 * i);
  }
  v128.store(changetype<usize>(box), lowXY);
  box[2] = f64x2.extract_lane(lowZ, 0);
  v128.store(changetype<usize>(box), highXY, 24);
  box[5] = f64x2.extract_lane(highZ, 0);
}

/**
 * Copies each record once for every tile that holds a corner of it, with the tile in `tiles`. Returns the number of
 * copies.
 */
export function route(records: usize, count: i32, coloured: bool, index: Ints, copies: usize, tiles: usize): i32 {
  const stride = recordBytes(coloured);
  // The last corner looked up, and the bits in which another must match it to share its tile.
  let last = u64.MAX_VALUE,
    mask = u64.MAX_VALUE,
    tile = NO_TILE;
  let made = 0;
  for (let record = records, end = records + count * stride; record < end; record += stride) {
    const a = load<u64>(record),
      b = load<u64>(record, 8),
      c = load<u64>(record, 16);
    if (((a ^ last) & mask) !== 0) {
      const found = findTile(index, a);
      last = a;
      tile = found & NO_TILE;
      mask = cellMask(found >> 16);
    }
    made = copy(record, coloured, tile, copies, tiles, made);
    if ((((b ^ last) | (c ^ last)) & mask) === 0) continue;
    const second = findTile(index, b) & NO_TILE,
      third = findTile(index, c) & NO_TILE;
    if (second !== tile) made = copy(record, coloured, second, copies, tiles, made);
    if (third !== tile && third !== second) made = copy(record, coloured, third, copies, tiles, made);
  }
  return made;
}

/** The tile, and above it the width in bits of the index's cell. */
function findTile(index: Ints, corner: u64): i32 {
  const x = cornerX(corner),
    y = cornerY(corner),
    z = cornerZ(corner);
  let bit = MAX_DEPTH,
    entry = 0;
  do {
    bit--;
    entry = index[entry + (((x >> bit) & 1) | (((y >> bit) & 1) << 1) | (((z >> bit) & 1) << 2))];
  } while (entry >= 0);
  return ~entry | (bit << 16);
}

function copy(record: usize, coloured: bool, tile: i32, copies: usize, tiles: usize, made: i32): i32 {
  if (tile === NO_TILE) return made;
  const to = copies + made * recordBytes(coloured);
  v128.store(to, v128.load(record));
  store<u64>(to, load<u64>(record, 16), 16);
  if (coloured) copyColours(to + COLOURS_AT, record + COLOURS_AT);
  store<u16>(tiles + 2 * made, tile);
  return made + 1;
}

function copyColours(to: usize, from: usize): void {
  store<u64>(to, load<u64>(from));
  store<u32>(to, load<u32>(from, 8), 8);
}
