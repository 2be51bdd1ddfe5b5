import { cellMask, COORDINATE_BITS, copyRows, cornerX, cornerY, cornerZ, ROWS_AT } from './corner.js';

/** The largest 16-bit number stands for no tile. */
const NO_TILE = 0xffff;

/**
 * Copies each record of `stride` bytes once for every tile that holds a corner of it, and puts each copy's tile in
 * `tiles`. `index` is the octree of `../tiles/morton-tiling.ts`. Returns the number of copies.
 */
export function route(records: usize, count: i32, stride: i32, index: usize, copies: usize, tiles: usize): i32 {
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
    made = copy(record, stride, tile, copies, tiles, made);
    if ((((b ^ last) | (c ^ last)) & mask) === 0) continue;
    const second = findTile(index, b) & NO_TILE,
      third = findTile(index, c) & NO_TILE;
    if (second !== tile) made = copy(record, stride, second, copies, tiles, made);
    if (third !== tile && third !== second) made = copy(record, stride, third, copies, tiles, made);
  }
  assert(made <= 3 * count);
  return made;
}

/** Returns `tile | bits << 16`, where the index's leaf around the corner is 2^bits cells wide. */
function findTile(index: usize, corner: u64): i32 {
  const x = cornerX(corner),
    y = cornerY(corner),
    z = cornerZ(corner);
  let bit = COORDINATE_BITS,
    entry = 0;
  do {
    bit--;
    assert(bit >= 0);
    const octant = ((x >> bit) & 1) | (((y >> bit) & 1) << 1) | (((z >> bit) & 1) << 2);
    entry = load<i32>(index + 4 * (entry + octant));
  } while (entry >= 0);
  return ~entry | (bit << 16);
}

function copy(record: usize, stride: i32, tile: i32, copies: usize, tiles: usize, made: i32): i32 {
  if (tile === NO_TILE) return made;
  const to = copies + made * stride;
  v128.store(to, v128.load(record));
  store<u64>(to, load<u64>(record, 16), 16);
  copyRows(to + ROWS_AT, record + ROWS_AT, stride - ROWS_AT);
  store<u16>(tiles + 2 * made, tile);
  return made + 1;
}
