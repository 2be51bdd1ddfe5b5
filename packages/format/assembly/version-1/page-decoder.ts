// Version 1 pages, which release 1.0 wrote: a Huffman-coded stream for each field, and exact leaves for all corners.
import { address, Ints } from '../../../geometry/index.js';
import { ByteReader, streamReader } from '../byte-reader.js';
import { fail } from '../host.js';
import { listFrontier, page, settings } from '../page-arrays.js';
import { streamName } from '../stream-name.js';
import { decodeNodes, NODE_READERS } from './node-decoder.js';
import { countTriangles, decodeTriangleExtras, decodeTriangles, TRIANGLE_READERS } from './triangle-decoder.js';
import type { ValueReader } from './value-reader.js';

/** The one stream of plain bits: the two coordinates of each vertex that nothing predicts. */
const positions = changetype<ByteReader>(memory.data(i32(offsetof<ByteReader>())));

/** The page's streams run from `streams` up to `end`. The model has so many `leaves`. */
export function decodeVersion1(streams: usize, end: usize, leaves: f64): void {
  readStreams(streams, end);
  decodeNodes(page.rootCount, settings, positions);
  const triangles = (page.triangleCount = countTriangles());
  decodeTriangles(triangles, page.links, page.linksEnd, u64(leaves));
  decodeTriangleExtras(triangles, settings.faceColoured);
  for (let index = 0; index < readerCount(); index++)
    if (readerAt(index).at !== readerAt(index).end) fail('a stream has the wrong number of values');
  listFrontier();
  // No triangle is handed down.
  page.heirs = new Ints(triangles);
  memory.fill(address(page.heirs), 255, 4 * triangles);
  page.handedEnds = new Ints(page.childCount);
  memory.fill(address(page.handedEnds), 0, 4 * page.childCount);
}

/** Decodes the value streams, and skips any that it does not know. */
function readStreams(start: usize, end: usize): void {
  positions.at = positions.end = start;
  for (let index = 0; index < readerCount(); index++) readerAt(index).at = readerAt(index).end = 0;
  for (let next = start; next < end; next = streamReader.end) {
    const name = streamReader.openStream(next, end);
    if (name === streamName('px')) {
      positions.at = streamReader.at;
      positions.end = streamReader.end;
    }
    for (let index = 0; index < readerCount(); index++)
      if (readerAt(index).name === name && readerAt(index).end === 0) readerAt(index).read(streamReader);
  }
}

function readerCount(): i32 {
  return NODE_READERS.length + TRIANGLE_READERS.length;
}

function readerAt(index: i32): ValueReader {
  return index < NODE_READERS.length ? NODE_READERS[index] : TRIANGLE_READERS[index - NODE_READERS.length];
}
