import { GREEN, TINT } from './models.js';
import { RecentSize } from './number-coding.js';

const greens = changetype<RecentSize>(memory.data(4));
const tints = changetype<RecentSize>(memory.data(4));

/** Call it before the nodes' colours, and before the faces'. */
export function startColours(): void {
  greens.sum = tints.sum = 16;
}

/** A colour as its change from another. Green is likely to change by `guess`, and red and blue as green does. */
export function codeColourFrom(base: i32, guess: i32, colour: i32): i32 {
  const green = guess + greens.code(GREEN, i32(i8((colour >> 8) - (base >> 8) - guess)));
  const red = base + green + tints.code(TINT, i32(i8(colour - base - green)));
  const blue = (base >> 16) + green + tints.code(TINT, i32(i8((colour >> 16) - (base >> 16) - green)));
  return (red & 255) | ((((base >> 8) + green) & 255) << 8) | ((blue & 255) << 16);
}
