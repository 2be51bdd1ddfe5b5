// An inner node's level, curvature, errors and radius, each against its parent's.
import { AXES_SHIFT, EVEN, ORIENTED_SPREAD, SPREAD_SHIFT, VOLUME_ERROR_SHIFT } from '../normal.js';
import { COLOUR_ERROR, ERROR, EVENNESS, LEVEL, RADIUS, SPREAD, VOLUME_ERROR } from './models.js';
import type { NodeWords } from './node-words.js';
import { bitLength, clamp, codeSmall } from './number-coding.js';
import { settings } from './page-arrays.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';

/** Error codes are even, and never above the parent's. Returns the child's. */
export function codeLowerError(model: i32, above: i32, code: i32): i32 {
  if (above < 2) return 0;
  const steps = (above >> 1) - codeSmall(model, (above >> 1) - (code >> 1));
  expect(steps >= 0, 'a node has a negative error');
  return 2 * steps;
}

/** `shrink` is 4·log2 of the parent's leaves over the child's, which stands for the ratio of their areas. */
export function codeSizes(above: NodeWords, child: NodeWords, shrink: i32, extraLeaves: i64): void {
  const skipped = codeSmall(LEVEL + min(3, bitLength(extraLeaves) - 1), child.level - above.level - 1),
    level = above.level + 1 + skipped;
  expect(level < settings.depth, 'an inner node is below the leaves');
  const spread = codeSymbol(SPREAD + above.spread, child.spread),
    flatter = above.spread - spread;
  let axes = 0;
  if (spread >= ORIENTED_SPREAD) {
    const evenness = codeSymbol(EVENNESS, (child.normal >> (AXES_SHIFT + 3)) & 3) & 3;
    axes = (evenness << 3) | (evenness === EVEN ? 0 : i32(codeBits(3, child.normal >> AXES_SHIFT)));
  }
  const volumeError = codeLowerError(
    VOLUME_ERROR + clamp((shrink + flatter + 2 * skipped) >> 1, 0, 11),
    above.volumeError,
    child.volumeError,
  );
  const likely = (shrink + 2 * (above.volumeError - volumeError) + 5 * flatter) >> 2;
  const error = codeLowerError(ERROR + clamp(likely, 0, 11), above.error, child.error);
  const colourError = settings.coloured
    ? codeLowerError(COLOUR_ERROR + min(3, shrink >> 2), above.colourError, child.colourError)
    : 0;
  const radius =
    above.radiusCode -
    2 * codeSmall(RADIUS + min(5, shrink >> 1) + 6 * i32(extraLeaves > 4), (above.radiusCode - child.radiusCode) >> 1);
  expect(radius >= 0, 'a node has a negative radius');
  if (ENCODING) {
    assert(error === child.error && volumeError === child.volumeError && radius === child.radiusCode);
  } else {
    child.normal = (spread << SPREAD_SHIFT) | (axes << AXES_SHIFT) | (volumeError << VOLUME_ERROR_SHIFT);
    child.colour = level << 24;
    child.sizes = error | (radius << 8) | (colourError << 16);
  }
}
