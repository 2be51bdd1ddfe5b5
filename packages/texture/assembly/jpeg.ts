// The inner loops of a baseline 4:4:4 JPEG encoder (ITU-T T.81). ../jpeg-encoder.ts makes its tables and its header.
// A picture first becomes tokens, whose counts decide the Huffman codes, and the tokens then become bits.
import { address, allocate, Ints } from '../../geometry/index.js';
import { addScaled, PATCH_BYTES, roundToInts, scaled } from './brick.js';
import { transformBlock } from './dct.js';

const BLOCK_BYTES = 256;
const END_OF_BLOCK = 0x00;
const SIXTEEN_ZEROS = 0xf0;
/** An AC coefficient is rounded toward zero by this many steps more than is nearest, which saves more than it loses. */
const DEAD_ZONE: f32 = 0.12;
/** A lone ±1 is kept only if it is this large, and larger for each zero before it, which lengthens its code. */
const LONE_THRESHOLD: f32 = 0.62;
const LONE_THRESHOLD_PER_ZERO: f32 = 0.035;

/** Y, Cb and Cr. */
let planes: usize = 0;
let coefficients: usize = 0;
/** Each is `symbol << 16 | extra bits`. A symbol is `table << 8 | run << 4 | size`. */
let tokens: Ints = changetype<Ints>(0);
let tokenCount = 0;
let counts: Ints = changetype<Ints>(0);
let factors: usize = 0;
let zigzag: usize = 0;
let unzigzag: usize = 0;
let lastDc: Ints = changetype<Ints>(0);

/**
 * `factorTable` has 64 floats, which turn the results of `transformBlock` into steps.
 * `order` has the index among those of each coefficient, in zigzag order.
 */
export function openJpeg(mostPixels: i32, factorTable: usize, order: usize, symbolCounts: Ints): void {
  planes = allocate(3 * BLOCK_BYTES);
  coefficients = allocate(BLOCK_BYTES);
  tokens = new Ints(3 * mostPixels);
  lastDc = new Ints(3);
  counts = symbolCounts;
  factors = factorTable;
  zigzag = order;
  unzigzag = allocate(64);
  for (let place = 0; place < 64; place++) store<u8>(unzigzag + load<u8>(order + place), place);
}

/** Converts four texels, whose first bytes `reds` picks out. */
function splitChannels(bytes: v128, reds: v128, to: usize): void {
  const red = f32x4.convert_i32x4_s(i8x16.swizzle(bytes, reds));
  const green = f32x4.convert_i32x4_s(i8x16.swizzle(bytes, i32x4.add(reds, i32x4.splat(1))));
  const blue = f32x4.convert_i32x4_s(i8x16.swizzle(bytes, i32x4.add(reds, i32x4.splat(2))));
  const luma = addScaled(addScaled(scaled(red, 0.299), green, 0.587), blue, 0.114);
  v128.store(to, f32x4.sub(luma, f32x4.splat(128)));
  v128.store(to, scaled(f32x4.sub(blue, luma), 1 / 1.772), BLOCK_BYTES);
  v128.store(to, scaled(f32x4.sub(red, luma), 1 / 1.402), 2 * BLOCK_BYTES);
}

function addToken(symbol: i32, value: i32): void {
  const size = 32 - clz(abs(value));
  counts[symbol | size]++;
  tokens[tokenCount++] = ((symbol | size) << 16) | ((value + (value >> 31)) & ((1 << size) - 1));
}

function rounded(value: f32): i32 {
  return i32x4.extract_lane(roundToInts(f32x4.splat(value)), 0);
}

/** Tables 0 and 1 code the DC and the AC coefficients of luma, and tables 2 and 3 those of chroma. */
function tokeniseBlock(component: i32): void {
  const isChroma = i32(component > 0);
  transformBlock(planes + component * BLOCK_BYTES, coefficients);
  let found: u64 = 0;
  for (let at = 0; at < BLOCK_BYTES; at += 16) {
    const steps = f32x4.mul(v128.load(coefficients + at), v128.load(factors + at));
    v128.store(coefficients + at, steps);
    found |= u64(i32x4.bitmask(f32x4.gt(f32x4.abs(steps), f32x4.splat(0.501 + DEAD_ZONE)))) << (at >> 2);
  }
  const dc = rounded(load<f32>(coefficients));
  addToken(isChroma << 9, dc - lastDc[component]);
  lastDc[component] = dc;

  let places: u64 = 0;
  for (found &= ~1; found !== 0; found &= found - 1) places |= u64(1) << load<u8>(unzigzag + i32(ctz(found)));
  const table = (2 * isChroma + 1) << 8;
  let next = 1;
  for (; places !== 0; places &= places - 1) {
    const place = i32(ctz(places));
    const steps = load<f32>(coefficients + 4 * load<u8>(zigzag + place));
    let run = place - next;
    if (abs(steps) < LONE_THRESHOLD + LONE_THRESHOLD_PER_ZERO * f32(min(run, 16))) continue;
    for (; run >= 16; run -= 16) addToken(table | SIXTEEN_ZEROS, 0);
    addToken(table | (run << 4), max(-1023, min(1023, rounded(steps - copysign(DEAD_ZONE, steps)))));
    next = place + 1;
  }
  if (next < 64) addToken(table | END_OF_BLOCK, 0);
}

function startTokens(): void {
  memory.fill(address(counts), 0, 4 * 4 * 256);
  tokenCount = lastDc[0] = lastDc[1] = lastDc[2] = 0;
}

/** Like `tokenisePicture`, for rows of 32-bit pixels. Its sides are whole blocks. */
export function tokeniseCanvas(pixels: usize, width: i32, height: i32): void {
  startTokens();
  const reds = i8x16(0, -1, -1, -1, 4, -1, -1, -1, 8, -1, -1, -1, 12, -1, -1, -1);
  for (let top = 0; top < height; top += 8) {
    for (let left = 0; left < width; left += 8) {
      for (let four = 0; four < 16; four++) {
        const at = pixels + 4 * (left + 4 * (four & 1) + width * (top + (four >> 1)));
        splitChannels(v128.load(at), reds, planes + 16 * four);
      }
      for (let component = 0; component < 3; component++) tokeniseBlock(component);
    }
  }
}

/**
 * Takes a picture of `blocks` blocks, of which the first are the patches in some slots of `texels`, and counts the
 * symbols that it needs. There must be 4 readable bytes after each patch.
 */
export function tokenisePicture(texels: usize, slots: Ints, patches: i32, blocks: i32): void {
  startTokens();
  const reds = i8x16(0, -1, -1, -1, 3, -1, -1, -1, 6, -1, -1, -1, 9, -1, -1, -1);
  for (let patch = 0; patch < patches; patch++) {
    const start = texels + slots[patch] * PATCH_BYTES;
    for (let four = 0; four < 16; four++) splitChannels(v128.load(start + 12 * four), reds, planes + 16 * four);
    for (let component = 0; component < 3; component++) tokeniseBlock(component);
  }
  // The rest are flat, in the mean colour of the last patch.
  for (let spare = 0; spare < 3 * (blocks - patches); spare++) {
    const dcTable = spare % 3 === 0 ? 0 : 2;
    addToken(dcTable << 8, 0);
    addToken(((dcTable + 1) << 8) | END_OF_BLOCK, 0);
  }
}

/** Returns where the next byte goes. A zero follows each 255, which would otherwise start a marker. */
function putByte(at: usize, byte: u32): usize {
  store<u16>(at, byte & 255);
  return at + 1 + usize((byte & 255) === 255);
}

/** Writes the tokens with `codes`, which has `code << 8 | length` for each symbol. Returns the end of the bytes. */
export function writeTokens(codes: Ints, start: usize): usize {
  let at = start;
  let bits: u64 = 0;
  let held = 0;
  for (let i = 0; i < tokenCount; i++) {
    const token = tokens[i];
    const size = (token >> 16) & 15;
    const code = codes[token >> 16];
    const length = (code & 255) + size;
    bits = (bits << length) | u64(((code >> 8) << size) | (token & 0xffff));
    if ((held += length) < 32) continue;
    const word = u32(bits >> (held -= 32));
    at = putByte(putByte(putByte(putByte(at, word >> 24), word >> 16), word >> 8), word);
  }
  // The last byte is filled with ones.
  for (bits = (bits << 7) | 127, held += 7; held >= 8;) at = putByte(at, u32(bits >> (held -= 8)));
  return at;
}
