// The entry point of the WebAssembly decoder. The host writes a page's roots into `page`, and copies the rest out.
import { Doubles, Ints } from '../../geometry/index.js';
import { MAX_PAGE_NODES, MAX_PAGE_TRIANGLES } from '../coding.js';
import { streamReader } from './byte-reader.js';
import { NO_HEIR } from './hand-down.js';
import { page, PageArrays, reserveNodes } from './page-arrays.js';
import { codePage } from './page-coding.js';
import { heldAt, leafOf } from './page-mesh.js';
import { finishDecoding, plain, startDecoding, symbols } from './range-coder.js';
import { expect } from './side.js';
import { streamName } from './stream-name.js';

export { addField, NodeField } from './fields.js';
export { NodeWords } from './node-words.js';
export { configure, PageArrays } from './page-arrays.js';
export { HandedDown } from './page-mesh.js';
export { decodeVersion1 } from './version-1/page-decoder.js';

reserveNodes(MAX_PAGE_NODES);

export function pageAddress(): PageArrays {
  return page;
}

/** The page's streams run from `streams` up to `end`. The model has so many `leaves`. */
export function decodeVersion2(streams: usize, end: usize, leaves: f64): void {
  symbols.open(streams, streams);
  plain.open(streams, streams);
  for (let next = streams; next < end; next = streamReader.end) {
    const name = streamReader.openStream(next, end);
    if (name === streamName('sy')) symbols.open(streamReader.at, streamReader.end);
    if (name === streamName('pl')) plain.open(streamReader.at, streamReader.end);
  }
  page.nextLink = page.links;
  page.handedEnds = new Ints(page.childCount);
  startDecoding();
  codePage(u64(leaves));
  finishDecoding();
  expect(page.nextLink === page.linksEnd, 'it has links that it does not use');

  const inherited = page.inheritedCount;
  page.inheritedCorners = listCorners(0, inherited);
  page.inheritedHeirs = listHeirs(0, inherited);
  page.corners = listCorners(inherited, page.triangleCount);
  page.heirs = listHeirs(inherited, page.triangleCount);
  page.inheritedFrom = new Ints(inherited);
  page.inheritedTriangle = new Ints(inherited);
  for (let index = 0; index < inherited; index++) {
    page.inheritedFrom[index] = u32(heldAt(index).origin) / MAX_PAGE_TRIANGLES;
    page.inheritedTriangle[index] = u32(heldAt(index).origin) % MAX_PAGE_TRIANGLES;
  }
}

function listCorners(first: i32, count: i32): Doubles {
  const corners = new Doubles(3 * count);
  for (let index = 0; index < count; index++)
    for (let corner = 0; corner < 3; corner++)
      corners[3 * index + corner] = f64(leafOf(heldAt(first + index).corner(corner)));
  return corners;
}

function listHeirs(first: i32, count: i32): Ints {
  const heirs = new Ints(count);
  for (let index = 0; index < count; index++) heirs[index] = page.childCount > 0 ? heldAt(first + index).heir : NO_HEIR;
  return heirs;
}
