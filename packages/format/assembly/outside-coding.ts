// A corner beyond the page's span is named by its exact leaf. Such corners line the span's few borders, so each is
// coded from the nearest of the last four. A leaf in another tile had no number yet: it is the next link.
import { LINK_BYTES } from '../coding.js';
import { OUTSIDE_BASE, OUTSIDE_STEP } from './models.js';
import { codeLarge } from './number-coding.js';
import { page } from './page-arrays.js';
import { mesh } from './page-mesh.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';
import { isInOtherTile } from './tree.js';

const RECENT = 8;
const LINKED = 8;

/** The latest first. */
const recent = memory.data(8 * RECENT, 8);
let modelLeaves: u64 = 0;
let lastBase = 0;

/** The decoder refuses a leaf from `leaves` up. */
export function startOutsideLeaves(leaves: u64): void {
  modelLeaves = leaves;
  lastBase = 0;
  for (let at = 0; at < RECENT; at++) store<i64>(recent + 8 * at, at & 1 ? mesh.spanEnd : mesh.spanStart);
}

function nearestRecent(leaf: i64): i32 {
  let nearest = 0;
  for (let at = 1; at < RECENT; at++)
    if (2 * abs(leaf - load<i64>(recent + 8 * at)) < abs(leaf - load<i64>(recent + 8 * nearest))) nearest = at;
  return nearest;
}

export function codeOutsideLeaf(value: i64): i64 {
  const base = codeSymbol(
    OUTSIDE_BASE + i32(lastBase === LINKED),
    !ENCODING || isInOtherTile(value) ? LINKED : nearestRecent(value),
  );
  expect(base <= LINKED, 'a triangle has an impossible corner');
  lastBase = base;
  const leaf = base === LINKED ? codeLink(value) : codeStep(base, value);
  expect(
    (ENCODING || u64(leaf) < modelLeaves) && (leaf < mesh.spanStart || leaf >= mesh.spanEnd),
    'a triangle has a corner out of range',
  );
  return leaf;
}

function codeStep(base: i32, value: i64): i64 {
  const from = load<i64>(recent + 8 * base),
    distance = codeLarge(OUTSIDE_STEP + i32(base > 0), abs(value - from));
  const leaf = codeBits(i32(distance > 0), i64(value < from)) ? from - distance : from + distance;
  // A long step starts on another border, and leaves its base in the list.
  for (let at = distance * 16 > mesh.spanEnd - mesh.spanStart ? RECENT - 1 : base; at > 0; at--)
    store<i64>(recent + 8 * at, load<i64>(recent + 8 * at - 8));
  store<i64>(recent, leaf);
  return leaf;
}

/** The encoder lists the corner as it stands in its triangle, in eight bytes, for the build to look up. */
function codeLink(value: i64): i64 {
  const at = page.nextLink;
  page.nextLink += ENCODING ? 8 : LINK_BYTES;
  if (ENCODING) store<i64>(at, value);
  expect(ENCODING || at < page.linksEnd, 'it has too few links');
  return ENCODING ? value : load<i64>(at) & ((i64(1) << (8 * LINK_BYTES)) - 1);
}
