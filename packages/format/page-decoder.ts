// Pages are decoded by WebAssembly, from assembly/, and copied out of its memory.
import { OctolodError } from '../errors/index.js';
import { EmbeddedKernel } from '../wasm/index.js';
import type { Header } from './header.js';
import { DECODING_LAYOUT, KERNEL, type Kernel as Decoder } from './kernel-exports.js';
import { NODE_WORDS } from './node.js';
import { corrupt, unframePage, type FramedBody } from './page-frame.js';
import type { Page, PageAddress } from './page.js';

const ARRAYS = [
  'nodes',
  'firstLeaf',
  'leafCount',
  'firstChild',
  'firstTriangle',
  'frontier',
  'corners',
  'repeats',
  'faceColours',
] as const;
type ArrayName = (typeof ARRAYS)[number];
/** The decoder reads a word at a time, up to the end. */
const READ_AHEAD = 8;

let decoder: EmbeddedKernel<Decoder> | undefined;

/** Checks a page and decodes it into `page`, whose roots must be set. Any fault is an error that names the page. */
export function decodePage(bytes: Uint8Array, address: PageAddress, header: Header, page: Page): void {
  const kernel = (decoder ??= loadDecoder()),
    { end } = kernel;
  try {
    const { children, ...body } = unframePage(bytes, address, header);
    decodeBody(kernel, { bytes, header, ...body }, page);
    const handedDown = children.reduce((sum, child) => sum + child.roots, 0);
    if (handedDown !== page.frontierCount)
      throw corrupt(`its children take ${handedDown} nodes, and it leaves ${page.frontierCount}`);
    page.children = children;
  } catch (error) {
    if (!(error instanceof OctolodError || error instanceof WebAssembly.RuntimeError)) throw error;
    throw corrupt(
      `the page at byte ${address.offset} is corrupt: ${error instanceof OctolodError ? error.message : 'a stream has too few values'}`,
    );
  } finally {
    kernel.end = end;
  }
}

function loadDecoder(): EmbeddedKernel<Decoder> {
  const fail = (text: number): never => {
    // AssemblyScript's strings are UTF-16, after their length in bytes.
    const { buffer } = kernel.memory;
    throw corrupt(String.fromCharCode(...new Uint16Array(buffer, text, new Uint32Array(buffer, text - 4, 1)[0] / 2)));
  };
  const kernel: EmbeddedKernel<Decoder> = new EmbeddedKernel(KERNEL, { fail });
  return kernel;
}

function decodeBody(
  kernel: EmbeddedKernel<Decoder>,
  { bytes, header, links, streams, end }: FramedBody & { bytes: Uint8Array; header: Header },
  page: Page,
): void {
  const { exports, memory } = kernel,
    { rootCount } = page;
  const field = (name: keyof typeof DECODING_LAYOUT.word): number =>
    new Uint32Array(memory.buffer, exports.pageAddress())[DECODING_LAYOUT.word[name]];
  /** The first `length` values of an array, as bytes: the page's, and the kernel's. */
  const both = (name: ArrayName, length: number): [Uint8Array, Uint8Array] => {
    const size = length * page[name].BYTES_PER_ELEMENT;
    return [new Uint8Array(page[name].buffer, 0, size), new Uint8Array(memory.buffer, field(name), size)];
  };
  const input = kernel.allocate(bytes.length + READ_AHEAD);
  new Uint8Array(memory.buffer).set(bytes, input);
  for (const [own, kernels] of [
    both('nodes', NODE_WORDS * rootCount),
    both('firstLeaf', rootCount),
    both('leafCount', rootCount),
  ])
    kernels.set(own);

  exports.configure(header.depth, header.latticeDepth, header.colouring !== 'none', header.colouring === 'face');
  const triangles = exports.decode(rootCount, input + links, input + streams, input + end, header.vertices);
  const nodes = (page.nodeCount = field('nodeCount'));
  page.frontierCount = field('frontierCount');
  page.reserveTriangles(triangles);
  const lengths: Record<ArrayName, number> = {
    nodes: NODE_WORDS * nodes,
    firstLeaf: nodes,
    leafCount: nodes,
    firstChild: nodes,
    firstTriangle: nodes + 1,
    frontier: page.frontierCount,
    corners: 3 * triangles,
    repeats: triangles,
    faceColours: triangles,
  };
  for (const [own, kernels] of ARRAYS.map((name) => both(name, lengths[name]))) own.set(kernels);
}
