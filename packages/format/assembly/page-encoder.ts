import { address, allocate, Ints, release } from '../../geometry/index.js';
import { page, reserveNodes, settings } from './page-arrays.js';
import { codePage } from './page-coding.js';
import { finishEncoding, plain, startEncoding, Stream, symbols } from './range-coder.js';
import { streamName } from './stream-name.js';

/** A stream's name and length at their longest. */
const STREAM_OVERHEAD = 6;
// The first try has room for about twice what a surface takes, and for half a byte of plain bits with each symbol.
const SYMBOLS_PER_NODE = 20;
const SYMBOLS_PER_TRIANGLE = 6;
const SYMBOLS_PER_VALUE = 4;

/** A page to encode, and then the results, which are taken from the arena. */
@unmanaged
export class PageJob {
  /** Addresses of nodes: the roots, then the children of those that are `EXPANDED`, breadth first. */
  nodes: Ints;
  roots: i32;
  count: i32;
  /** Of those that the expanded nodes reveal. */
  triangleCount: i32;
  /** What the page's parent handed down to it. */
  inherited: usize;
  inheritedCount: i32;
  /** How many roots each child page takes. */
  childRoots: Ints;
  childCount: i32;

  /** The streams, which `framePage` then wraps. */
  body: usize;
  bodyEnd: usize;
  /** Corners in other tiles, eight bytes each, in the order of the link table. */
  links: usize;
  linksEnd: usize;
  /** `HandedDown` records, and how many there are up to the end of each child page's. */
  handedDown: usize;
  handedEnds: Ints;
}

export function encodePage(job: PageJob): void {
  reserveNodes(job.count);
  page.nodes = address(job.nodes);
  page.rootCount = job.roots;
  page.nodeCount = job.count;
  page.triangleCount = job.triangleCount;
  page.inherited = job.inherited;
  page.inheritedCount = job.inheritedCount;
  page.childRoots = job.childRoots;
  page.childCount = job.childCount;
  page.handedEnds = job.handedEnds = new Ints(job.childCount);
  job.links = allocate(8 * page.triangleCount);
  const values = settings.fieldCount * job.count + settings.faceFieldCount * page.triangleCount;
  const start = allocate(0);
  let mostSymbols =
      SYMBOLS_PER_NODE * job.count + SYMBOLS_PER_TRIANGLE * page.triangleCount + SYMBOLS_PER_VALUE * values,
    mostBytes = mostSymbols >> 1;
  do {
    release(start);
    page.nextLink = job.links;
    page.repeatedCount = page.sharpCount = 0;
    startEncoding(mostSymbols, mostBytes);
    codePage(0);
    mostSymbols <<= i32(symbols.isFull);
    mostBytes <<= i32(plain.isFull);
  } while (symbols.isFull || plain.isFull);
  finishEncoding();
  job.linksEnd = page.nextLink;
  job.handedDown = page.handedDown;
  job.body = allocate(2 * STREAM_OVERHEAD + i32(symbols.at - symbols.start + plain.at - plain.start));
  job.bodyEnd = writeStream(writeStream(job.body, streamName('sy'), symbols), streamName('pl'), plain);
}

/** Returns where it ends. */
function writeStream(start: usize, name: i32, stream: Stream): usize {
  const length = stream.at - stream.start;
  store<u16>(start, name);
  let out = start + 2,
    rest = length;
  for (; rest > 127; rest >>= 7) store<u8>(out++, rest | 128);
  store<u8>(out++, rest);
  memory.copy(out, stream.start, length);
  return out + length;
}
