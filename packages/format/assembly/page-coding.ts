// The syntax of a version 2 page, from top to bottom. docs/format.md gives it in full.
import { address, allocateZeroed, Ints } from '../../geometry/index.js';
import { OWN_COLOUR } from '../coding.js';
import { codeColourFrom, startColours } from './colour-coding.js';
import { codeExpansion, startExpansions } from './expansion-coding.js';
import { codeFields } from './field-coding.js';
import { codeHandDown, turnToMedians } from './hand-down.js';
import { FACE_COLOUR, LIST_LENGTH, REPEATS } from './models.js';
import { codeNodes } from './node-coding.js';
import { codeLarge } from './number-coding.js';
import { forgetOdds } from './odds.js';
import { startOutsideLeaves } from './outside-coding.js';
import { listFrontier, page, settings, sourceAt } from './page-arrays.js';
import { mesh, openMesh, ownSource } from './page-mesh.js';
import { codeBits, codeSymbol } from './range-coder.js';
import { ENCODING, expect } from './side.js';
import { NO_TRIANGLES } from './tree.js';

// What a face's colour is, next to that of the face before it.
const SAME_COLOUR = 0;
const NO_COLOUR = 1;
const NEW_COLOUR = 2;

/** `modelLeaves` is the decoder's. */
export function codePage(modelLeaves: u64): void {
  forgetOdds();
  startColours();
  codeNodes();
  page.triangleCount = i32(codeBits(20, page.triangleCount));
  openMesh();
  startExpansions();
  startOutsideLeaves(modelLeaves);
  if (!ENCODING) memory.fill(address(page.firstTriangle), 0, 4 * (page.nodeCount + 1));
  for (let at = 0; at < page.expandedCount; at++) {
    const node = page.expanded[at];
    codeExpansion(node, ENCODING ? sourceAt(node).revealed : NO_TRIANGLES);
    if (!ENCODING) page.firstTriangle[node + 1] = mesh.triangleCount - page.inheritedCount;
  }
  // A node that is not expanded ends where it starts.
  if (!ENCODING)
    for (let node = 0; node < page.nodeCount; node++)
      page.firstTriangle[node + 1] = max(page.firstTriangle[node], page.firstTriangle[node + 1]);
  expect(mesh.triangleCount === mesh.capacity, 'it has fewer triangles than it says');
  codeRepeats();
  codeFaceColours();
  codeFields();

  if (!ENCODING || page.childCount > 0) {
    listFrontier();
    let taken = 0;
    for (let child = 0; child < page.childCount; child++) taken += page.childRoots[child];
    expect(taken === page.frontierCount, 'its children do not take the nodes that it leaves');
    turnToMedians();
  }
  if (page.childCount > 0) codeHandDown();
}

function codeRepeats(): void {
  if (!ENCODING) page.repeats = changetype<Ints>(allocateZeroed(4 * page.triangleCount));
  let count = codeLarge(LIST_LENGTH, page.repeatedCount);
  for (let index: i64 = 0; count > 0; count--, index++) {
    let gap = 0;
    if (ENCODING) while (ownSource(i32(index) + gap).repeats === 0) gap++;
    index += codeLarge(REPEATS, gap);
    expect(index < page.triangleCount, 'a repeated triangle is out of range');
    const repeats = codeLarge(REPEATS + 1, ENCODING ? ownSource(i32(index)).repeats : 0);
    if (!ENCODING) page.repeats[i32(index)] = i32(repeats);
  }
}

function codeFaceColours(): void {
  if (!ENCODING) page.faceColours = changetype<Ints>(allocateZeroed(4 * page.triangleCount));
  if (!settings.faceColoured) return;
  startColours();
  for (let index = 0, last = 0, kind = SAME_COLOUR; index < page.triangleCount; index++) {
    const own = ENCODING ? ownSource(index).colour : 0;
    kind = codeSymbol(
      FACE_COLOUR + i32(kind !== SAME_COLOUR),
      own === last ? SAME_COLOUR : own === 0 ? NO_COLOUR : NEW_COLOUR,
    );
    if (kind >= NEW_COLOUR) last = OWN_COLOUR | codeColourFrom(last, 0, own);
    else if (kind === NO_COLOUR) last = 0;
    if (!ENCODING) page.faceColours[index] = last;
  }
}
