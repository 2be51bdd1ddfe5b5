// Whole numbers, as symbols and plain bits.
import { unzigzag, zigzag } from '../coding.js';
import { ESCAPE } from './models.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';

/** The last symbol says that the value goes on. */
const MORE = 15;

export function bitLength(value: i64): i32 {
  return 64 - i32(clz(value));
}

export function clamp(value: i32, least: i32, most: i32): i32 {
  return max(least, min(most, value));
}

/** A value below `count`, with nothing to predict it. */
export function codeBelow(count: i64, value: i64): i64 {
  const coded = codeBits(bitLength(count - 1), value);
  expect(coded < count, 'it picks from a list past its end');
  return coded;
}

/** A value below 2⁴⁶ whose size is all that can be predicted. */
export function codeLarge(model: i32, value: i64): i64 {
  let length = codeSymbol(model, min(MORE, bitLength(value)));
  if (length === MORE) length += i32(codeBits(5, bitLength(value) - MORE));
  return length === 0 ? 0 : (i64(1) << (length - 1)) | codeBits(length - 1, value);
}

/** A value from 0 up to 2³⁰ that is mostly below 15. */
export function codeSmall(model: i32, value: i32): i32 {
  if (ENCODING) if (value < MORE) return codeSymbol(model, value);
  const symbol = codeSymbol(model, MORE);
  return symbol < MORE ? symbol : codeRest(value);
}

function codeRest(value: i32): i32 {
  const rest = codeLarge(ESCAPE, value - MORE);
  expect(rest < (1 << 30) - MORE, 'it has a number that is too large');
  return MORE + i32(rest);
}

/**
 * How to code values of either sign, with ten models from `models`. `scale` is about 2·log2 of their likely size, plus
 * 4. It picks the model, and from 10 up makes the lowest bits plain. Returns 32 · model + the number of those bits.
 */
export function signedCoding(models: i32, scale: i32): i32 {
  const held = clamp(scale, 0, 47),
    shift = max(0, (held >> 1) - 4);
  return ((models + held - 2 * shift) << 5) | shift;
}

export function codeSigned(coding: i32, value: i32): i32 {
  // A shift counts only the lowest five bits.
  const folded = zigzag(value),
    high = codeSmall(coding >> 5, folded >>> coding);
  const low = (coding & 31) !== 0 ? i32(codeBits(coding & 31, folded)) : 0;
  return ENCODING ? value : unzigzag((high << coding) | low);
}

/** Follows the sizes of a series of differences, to give `signedCoding` its scale where nothing else predicts them. */
@unmanaged
export class RecentSize {
  /** Four times their running mean. */
  sum: i32;

  code(models: i32, value: i32): i32 {
    const coded = codeSigned(signedCoding(models, quarterLog2(f64(this.sum + 1)) >> 1), value);
    this.sum = min(1 << 28, this.sum + abs(coded) - ((this.sum + 3) >> 2));
    return coded;
  }
}

/** Within 0.1 of 4·log2(value), rounded down: a double's exponent and first two bits. */
export function quarterLog2(value: f64): i32 {
  return i32(reinterpret<i64>(value) >> 50) - 4 * 1023;
}
