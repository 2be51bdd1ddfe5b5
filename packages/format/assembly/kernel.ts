// The entry point of the WebAssembly decoder.
import { allocate } from '../../geometry/index.js';
import { Decoding, page } from './decoding.js';
import { fail } from './host.js';
import { addFrontier, decodeNodes, NODE_READERS } from './node-decoder.js';
import { streamName } from './stream-name.js';
import { Settings } from './tree.js';
import { countTriangles, decodeTriangleExtras, decodeTriangles, TRIANGLE_READERS } from './triangle-decoder.js';
import { ByteReader, type ValueReader } from './value-reader.js';

export { Decoding } from './decoding.js';
export { NodeWords } from './node-words.js';

const settings = changetype<Settings>(allocate(offsetof<Settings>()));
const body = changetype<ByteReader>(allocate(offsetof<ByteReader>()));
/** The one stream of plain bits: the two coordinates of each vertex that nothing predicts. */
const positions = changetype<ByteReader>(allocate(offsetof<ByteReader>()));

export function pageAddress(): Decoding {
  return page;
}

export function configure(depth: i32, latticeDepth: i32, coloured: bool, faceColoured: bool): void {
  settings.depth = depth;
  settings.latticeDepth = latticeDepth;
  settings.coloured = coloured;
  settings.faceColoured = faceColoured;
}

/**
 * The page's link table starts at `links`, and its streams follow from `streams` up to `end`. Returns its number of
 * triangles.
 */
export function decode(roots: i32, links: usize, streams: usize, end: usize, vertices: f64): i32 {
  readStreams(streams, end);
  decodeNodes(roots, settings, positions);
  const triangles = countTriangles();
  decodeTriangles(triangles, links, streams, u64(vertices));
  decodeTriangleExtras(triangles, settings.faceColoured);
  for (let index = 0; index < readerCount(); index++)
    if (readerAt(index).at !== readerAt(index).end) fail('a stream has the wrong number of values');
  page.frontierCount = 0;
  for (let root = 0; root < roots; root++) addFrontier(root);
  return triangles;
}

/** Decodes the value streams, and skips those that a later release added. */
function readStreams(start: usize, end: usize): void {
  positions.at = positions.end = start;
  for (let index = 0; index < readerCount(); index++) readerAt(index).at = readerAt(index).end = 0;
  for (let next = start; next < end;) {
    body.at = next;
    body.end = end;
    const name = body.byte() | (body.byte() << 8),
      length = body.varint();
    body.end = next = body.at + length;
    if (next > end) fail('a stream is longer than the page');
    if (name === streamName('px')) {
      positions.at = body.at;
      positions.end = next;
    }
    for (let index = 0; index < readerCount(); index++)
      if (readerAt(index).name === name && readerAt(index).end === 0) readerAt(index).read(body);
  }
}

function readerCount(): i32 {
  return NODE_READERS.length + TRIANGLE_READERS.length;
}

function readerAt(index: i32): ValueReader {
  return index < NODE_READERS.length ? NODE_READERS[index] : TRIANGLE_READERS[index - NODE_READERS.length];
}
