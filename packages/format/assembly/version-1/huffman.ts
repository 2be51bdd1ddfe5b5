import { Ints, largest, type Int } from '../../../geometry/index.js';

export const LONGEST_CODE = 11;
export const MAX_TOKENS = 304;

const REVERSED = new Ints(1 << LONGEST_CODE);
REVERSED[0] = 0;
for (let code = 1; code < 1 << LONGEST_CODE; code++)
  REVERSED[code] = (REVERSED[code >> 1] >> 1) | ((code & 1) << (LONGEST_CODE - 1));
const nextCode = new Ints(LONGEST_CODE + 2);

/** Sets the canonical codes, first bit lowest. Returns the longest length, or 0 if the lengths are no complete code. */
export function assignCodes(lengths: Ints, tokens: Int, codes: Ints): Int {
  let longest = 0;
  for (let length = 0; length < LONGEST_CODE + 2; length++) nextCode[length] = 0;
  for (let token = 0; token < tokens; token++) {
    const length = lengths[token];
    if (length > LONGEST_CODE) return 0;
    if (length > 0) nextCode[length + 1] += 1 << (LONGEST_CODE - length);
    longest = largest(longest, length);
  }
  for (let length = 1; length <= LONGEST_CODE; length++) nextCode[length + 1] += nextCode[length];
  if (nextCode[LONGEST_CODE + 1] !== 1 << LONGEST_CODE) return 0;
  for (let token = 0; token < tokens; token++) {
    const length = lengths[token];
    if (length === 0) continue;
    codes[token] = REVERSED[nextCode[length]];
    nextCode[length] += 1 << (LONGEST_CODE - length);
  }
  return longest;
}
