// Reads single blocks of a baseline 4:4:4 JPEG (ITU-T T.81). One quick pass notes where each block starts, so a picture
// stays compressed in memory, and only the blocks that are looked at are transformed.
import { address, allocate } from '../../geometry/index.js';
import { addScaled, roundToInts } from './brick.js';

/** Codes of up to this many bits are looked up at once. */
const QUICK_BITS = 9;
const LONGEST_CODE = 16;
const SIXTEEN_ZEROS = 0xf0;
const PLANE_BYTES = 256;

// A Huffman table: `symbol << 8 | length` by a code's first bits, or 0 for a longer code. Then for each length, the
// code after its last, and the address from which its codes index the symbols.
const ENDS = 2 << QUICK_BITS;
const SYMBOLS = ENDS + 4 * (LONGEST_CODE + 1);
const TABLE_BYTES = SYMBOLS + 4 * (LONGEST_CODE + 1);
// A component: its DC table, its AC table, and the address of its 64 quantisation steps.
const STEPS = 2 * TABLE_BYTES;
const COMPONENT_BYTES = STEPS + 4;

/** Its three components follow it. */
@unmanaged
export class CodedPicture {
  scan: usize;
  bits: u32;
  /** Blocks from one restart to the next, or 0. */
  interval: i32;
  blocksPassed: i32;
}

/** All that decoding a block needs of those before it. */
@unmanaged
export class BlockStart {
  bit: u32;
  lumaDc: i16;
  blueDc: i16;
  redDc: i16;
}

export const CODED_PICTURE_BYTES = i32(offsetof<CodedPicture>()) + 3 * COMPONENT_BYTES;

let waves: usize = 0;
/** Y, Cb and Cr. */
let planes: usize = 0;
let next = changetype<BlockStart>(0);
let scan: usize = 0;
let bit: u32 = 0;

/** `basis` has the 64 floats that each coefficient adds to a block, in zigzag order. */
export function openBlocks(basis: usize): void {
  waves = basis;
  planes = allocate(3 * PLANE_BYTES);
  next = changetype<BlockStart>(allocate(i32(offsetof<BlockStart>())));
}

function componentOf(picture: CodedPicture, index: i32): usize {
  return address(picture) + offsetof<CodedPicture>() + index * COMPONENT_BYTES;
}

/** `spec` is the count of codes of each length, and then the symbols. */
function buildTable(table: usize, spec: usize): void {
  memory.fill(table, 0, ENDS);
  let symbol = spec + LONGEST_CODE;
  for (let length = 1, code = 0; length <= LONGEST_CODE; length++, code <<= 1) {
    store<usize>(table + SYMBOLS + 4 * length, symbol - code);
    const end = min(code + load<u8>(spec + length - 1), 1 << length);
    for (const spare = QUICK_BITS - length; code < end; code++, symbol++) {
      if (spare < 0) continue;
      for (let first = code << spare; first < (code + 1) << spare; first++)
        store<u16>(table + 2 * first, (i32(load<u8>(symbol)) << 8) | length);
    }
    store<i32>(table + ENDS + 4 * length, end);
  }
}

/** The addresses are within the JPEG file, which must stay. */
export function setComponent(picture: CodedPicture, index: i32, steps: usize, dc: usize, ac: usize): void {
  const component = componentOf(picture, index);
  buildTable(component, dc);
  buildTable(component + TABLE_BYTES, ac);
  store<usize>(component + STEPS, steps);
}

/** Takes stuffing and restart markers out of a scan, in place, and makes its first block the next to pass. */
export function startScan(picture: CodedPicture, start: usize, end: usize, interval: i32): void {
  let to = start;
  for (let at = start; at < end; at++) {
    const byte = load<u8>(at);
    if (byte !== 255 || load<u8>(++at) === 0) store<u8>(to++, byte);
  }
  picture.scan = start;
  picture.bits = 8 * u32(to - start);
  picture.interval = interval;
  picture.blocksPassed = 0;
  memory.fill(address(next), 0, offsetof<BlockStart>());
}

function peek(): u32 {
  return u32((bswap(load<u64>(scan + (bit >> 3))) << (bit & 7)) >> 32);
}

/** Returns -1 if the bits are no code. */
function readSymbol(table: usize): i32 {
  const ahead = peek();
  const quick = i32(load<u16>(table + 2 * (ahead >> (32 - QUICK_BITS))));
  bit += quick & 255;
  if (quick !== 0) return quick >> 8;
  for (let length = QUICK_BITS + 1; length <= LONGEST_CODE; length++) {
    const code = i32(ahead >> (32 - length));
    if (code >= load<i32>(table + ENDS + 4 * length)) continue;
    bit += length;
    return load<u8>(load<usize>(table + SYMBOLS + 4 * length) + code);
  }
  return -1;
}

function readValue(size: i32): i32 {
  if (size === 0) return 0;
  const value = i32(peek() >> (32 - size));
  bit += size;
  return value >> (size - 1) !== 0 ? value : value + 1 - (1 << size);
}

function dcAddress(start: BlockStart, index: i32): usize {
  return address(start) + offsetof<BlockStart>('lumaDc') + 2 * index;
}

/** Notes where the picture's next block starts, and moves past it. Returns false if it is damaged. */
export function passBlock(picture: CodedPicture, start: BlockStart): bool {
  if (picture.interval > 0 && picture.blocksPassed++ % picture.interval === 0) {
    next.bit = (next.bit + 7) & ~7;
    next.lumaDc = next.blueDc = next.redDc = 0;
  }
  start.bit = bit = next.bit;
  scan = picture.scan;
  for (let index = 0; index < 3; index++) {
    const component = componentOf(picture, index);
    const size = readSymbol(component);
    if (u32(size) > 15) return false;
    const dc = load<i16>(dcAddress(next, index));
    store<i16>(dcAddress(start, index), dc);
    store<i16>(dcAddress(next, index), dc + readValue(size));
    for (let place = 1; place < 64; place++) {
      const symbol = readSymbol(component + TABLE_BYTES);
      if (symbol === 0) break;
      place += symbol >> 4;
      if (symbol < 0 || place > 63 || ((symbol & 15) === 0 && symbol !== SIXTEEN_ZEROS)) return false;
      bit += symbol & 15;
    }
  }
  next.bit = bit;
  return bit <= picture.bits;
}

/** Few coefficients are not zero, so adding up their waves is quicker than a whole inverse transform. */
function decodePlane(component: usize, lastDc: i32, plane: usize): void {
  const steps = load<usize>(component + STEPS);
  const mean = f32x4.splat(f32((lastDc + readValue(readSymbol(component))) * load<u8>(steps)) / 8);
  for (let at = 0; at < PLANE_BYTES; at += 16) v128.store(plane + at, mean);
  for (let place = 1; place < 64; place++) {
    const symbol = readSymbol(component + TABLE_BYTES);
    if (symbol === 0) break;
    place += symbol >> 4;
    const height = f32(readValue(symbol & 15) * load<u8>(steps + place));
    const wave = waves + PLANE_BYTES * place;
    for (let at = 0; at < PLANE_BYTES; at += 16)
      v128.store(plane + at, addScaled(v128.load(plane + at), v128.load(wave + at), height));
  }
}

/** Writes the 64 texels of a block that has been passed, as `red | green << 8 | blue << 16`. */
export function decodeBlock(picture: CodedPicture, start: BlockStart, texels: usize): void {
  scan = picture.scan;
  bit = start.bit;
  for (let index = 0; index < 3; index++)
    decodePlane(componentOf(picture, index), load<i16>(dcAddress(start, index)), planes + index * PLANE_BYTES);
  for (let at = 0; at < PLANE_BYTES; at += 16) {
    const luma = f32x4.add(v128.load(planes + at), f32x4.splat(128));
    const cb = v128.load(planes + at, PLANE_BYTES);
    const cr = v128.load(planes + at, 2 * PLANE_BYTES);
    const red = roundToInts(addScaled(luma, cr, 1.402));
    const green = roundToInts(addScaled(addScaled(luma, cb, -0.344136), cr, -0.714136));
    const blue = roundToInts(addScaled(luma, cb, 1.772));
    const bytes = i8x16.narrow_i16x8_u(i16x8.narrow_i32x4_s(red, green), i16x8.narrow_i32x4_s(blue, i32x4.splat(0)));
    v128.store(texels + at, i8x16.swizzle(bytes, i8x16(0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15)));
  }
}
