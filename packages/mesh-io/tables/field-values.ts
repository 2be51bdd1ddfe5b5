// Turns a field's values, as a file stores them, into the words of attribute rows.
import { isFloat, wordsOf, writeValue, type AttributeType } from '../../attributes/index.js';
import type { Slot } from './layout.js';
import { readScalar, Scalar, SCALAR_BYTES } from './scalar.js';

/** In the order of `Scalar`. */
// prettier-ignore
export const ATTRIBUTE_TYPE_OF: readonly AttributeType[] = [
  'int8', 'uint8', 'int16', 'uint16', 'int32', 'uint32', 'int64', 'uint64', 'float32', 'float64',
];

/** The whole numbers that a type holds. A 64-bit one is limited to what survives parsing as a double. */
export function limitsOf(type: AttributeType): [min: number, max: number] {
  const bits = type === 'float32' ? 25 : type === 'float64' ? 54 : 8 * SCALAR_BYTES[ATTRIBUTE_TYPE_OF.indexOf(type)];
  const [min, max] = type.startsWith('u') ? [0, 2 ** bits - 1] : [-(2 ** (bits - 1)), 2 ** (bits - 1) - 1];
  return [Math.max(min, Number.MIN_SAFE_INTEGER), Math.min(max, Number.MAX_SAFE_INTEGER)];
}

/** The narrowest type that holds every value of both. */
export function widerType(a: AttributeType, b: AttributeType): AttributeType {
  if (a === b) return a;
  const holds = (wide: AttributeType, narrow: AttributeType): boolean =>
    (isFloat(wide) || !isFloat(narrow)) &&
    limitsOf(wide)[0] <= limitsOf(narrow)[0] &&
    limitsOf(wide)[1] >= limitsOf(narrow)[1];
  const floats = isFloat(a) || isFloat(b);
  return ATTRIBUTE_TYPE_OF.find((type) => isFloat(type) === floats && holds(type, a) && holds(type, b)) ?? 'float64';
}

/** Consecutive records of one size, from byte `start` of `view`. */
export interface Records {
  view: DataView;
  start: number;
  stride: number;
  count: number;
  bigEndian?: boolean;
}

/** Where the values go: at `words[first]`, and then every `step` words. */
export interface FieldTarget {
  words: Uint32Array;
  first: number;
  step: number;
  type: AttributeType;
}

/** Decodes one value from each record. Without a slot the records lack the field, and every value is NaN. */
export function decodeField(records: Records, slot: Slot | undefined, { words, first, step, type }: FieldTarget): void {
  const { view, start, stride, count, bigEndian } = records;
  const end = first + count * step;
  if (!slot) {
    for (let out = first; out < end; out += step) writeValue(words, out, type, NaN);
    return;
  }
  const [offset, stored] = slot;
  // Copied as words, since a double cannot hold every 64-bit integer.
  const verbatim = ATTRIBUTE_TYPE_OF[stored] === type && wordsOf(type) === 2 && stored !== Scalar.Float64;
  for (let out = first, at = start + offset; out < end; out += step, at += stride) {
    if (verbatim) {
      words[out] = view.getUint32(bigEndian ? at + 4 : at, !bigEndian);
      words[out + 1] = view.getUint32(bigEndian ? at : at + 4, !bigEndian);
    } else writeValue(words, out, type, readScalar(view, at, stored, !bigEndian));
  }
}
