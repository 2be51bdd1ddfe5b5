import { allocate } from '../../geometry/index.js';
import { encodeNodes, NODE_STREAMS } from './node-encoder.js';
import { streamName } from './stream-name.js';
import type { Settings } from './tree.js';
import { encodeTriangles, resetTriangleStreams, TRIANGLE_STREAMS } from './triangle-encoder.js';
import { STREAM_OVERHEAD, wrapStream } from './value-writer.js';

/** Two coordinates of 21 bits. */
const POSITION_BYTES = 6;

/** A page to encode, and then the results, which are taken from the arena. */
@unmanaged
export class PageJob {
  /** Addresses of nodes: the roots, then the children of those that are `EXPANDED`, breadth first. */
  nodes: usize;
  roots: i32;
  count: i32;
  /** At least as many as those nodes have. */
  triangles: i32;
  /** Whether two leaf numbers may be `WIDE` apart. */
  wide: bool;
  /** The streams, which `framePage` then wraps. */
  body: usize;
  bodyEnd: usize;
  /** Corners in other tiles, eight bytes each, in the order of the link table. */
  links: usize;
  linksEnd: usize;
}

export function encodePage(page: PageJob, settings: Settings): void {
  for (let i = 0; i < NODE_STREAMS.length; i++) NODE_STREAMS[i].reset(2 * page.count);
  resetTriangleStreams(page.count, page.triangles, page.wide);
  const positions = allocate(POSITION_BYTES * page.count + 8);
  const positionsEnd = encodeNodes(page.nodes, page.roots, page.count, settings, positions);
  page.links = allocate(8 * page.triangles);
  page.linksEnd = encodeTriangles(page.nodes, page.count, settings, page.links);

  let bound = STREAM_OVERHEAD + i32(positionsEnd - positions);
  for (let i = 0; i < NODE_STREAMS.length; i++) bound += NODE_STREAMS[i].bound();
  for (let i = 0; i < TRIANGLE_STREAMS.length; i++) bound += TRIANGLE_STREAMS[i].bound();
  page.body = allocate(bound);
  let out = wrapStream(page.body, streamName('px'), positions, positionsEnd);
  for (let i = 0; i < NODE_STREAMS.length; i++) out = NODE_STREAMS[i].write(out);
  for (let i = 0; i < TRIANGLE_STREAMS.length; i++) out = TRIANGLE_STREAMS[i].write(out);
  page.bodyEnd = out;
}
