// Pages are decoded by WebAssembly, from assembly/, and copied out of its memory.
import { OctolodError } from '../errors/index.js';
import { EmbeddedKernel } from '../wasm/index.js';
import type { Header } from './header.js';
import { HANDED_DOWN_LAYOUT, KERNEL, PAGE_ARRAYS_LAYOUT, type Kernel as Decoder } from './kernel-exports.js';
import { NODE_WORDS } from './node.js';
import { addFields, NODE_FIELD_DOUBLES, spreadFields } from './page-fields.js';
import { corrupt, unframePage, type FramedBody } from './page-frame.js';
import type { ChildPage, Page, PageAddress } from './page.js';

type KernelField = keyof typeof PAGE_ARRAYS_LAYOUT.word;
/** The arrays that the kernel and `Page` both have. */
type ArrayName = {
  [Name in KernelField & keyof Page]: Page[Name] extends ArrayBufferView ? Name : never;
}[KernelField & keyof Page];

/** The decoder reads a word at a time, up to the end. */
const READ_AHEAD = 8;

let decoder: EmbeddedKernel<Decoder> | undefined;

/**
 * Checks a page of either version and decodes it into `page`, whose roots must be set. Any fault is an error that names
 * the page.
 *
 * @example
 * const [child] = parent.children;
 * page.setRoots(parent, 0, child.roots);
 * decodePage(await source.read(child.offset, child.length), child, header, page);
 */
export function decodePage(bytes: Uint8Array, address: PageAddress, header: Header, page: Page): void {
  const kernel = (decoder ??= loadDecoder()),
    { end } = kernel;
  try {
    const body = unframePage(bytes, address, header);
    decodeBody(kernel, { bytes, header, ...body }, page);
    const handedDown = body.children.reduce((sum, child) => sum + child.roots, 0);
    if (handedDown !== page.frontierCount)
      throw corrupt(`its children take ${handedDown} nodes, and it leaves ${page.frontierCount}`);
    page.children = body.children;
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

type Body = FramedBody & { bytes: Uint8Array; header: Header; children: ChildPage[] };

function decodeBody(kernel: EmbeddedKernel<Decoder>, body: Body, page: Page): void {
  const { exports, memory } = kernel,
    { header, children } = body;
  const base = exports.pageAddress() / 4;
  // Any allocation may replace the buffer, which empties its views.
  let words = new Int32Array(0);
  const wordsNow = (): Int32Array => (words.length > 0 ? words : (words = new Int32Array(memory.buffer)));
  const get = (name: KernelField): number => wordsNow()[base + PAGE_ARRAYS_LAYOUT.word[name]];
  const set = (name: KernelField, value: number): void =>
    void (wordsNow()[base + PAGE_ARRAYS_LAYOUT.word[name]] = value);
  const copyIn = (array: ArrayBufferView, to = kernel.allocate(array.byteLength + READ_AHEAD)): number => {
    new Uint8Array(memory.buffer).set(new Uint8Array(array.buffer, array.byteOffset, array.byteLength), to);
    return to;
  };
  const copyOut = (name: ArrayName, length: number): void => {
    if (length === 0) return;
    if (page[name].length < length) Object.assign(page, { [name]: grown(page[name], length) });
    const { buffer, BYTES_PER_ELEMENT } = page[name];
    new Uint8Array(buffer).set(new Uint8Array(memory.buffer, get(name), length * BYTES_PER_ELEMENT));
  };

  const input = copyIn(body.bytes),
    { rootCount } = page;
  copyIn(page.nodes.subarray(0, NODE_WORDS * rootCount), get('nodes'));
  copyIn(page.firstLeaf.subarray(0, rootCount), get('firstLeaf'));
  copyIn(page.leafCount.subarray(0, rootCount), get('leafCount'));
  set('rootCount', rootCount);
  set('rootFields', copyIn(page.rootFields));
  set('inherited', copyIn(page.inherited));
  set('inheritedCount', (page.inheritedCount = page.inherited.length / HANDED_DOWN_LAYOUT.words));
  set('childRoots', copyIn(Int32Array.from(children, (child) => child.roots)));
  set('childCount', children.length);
  set('links', input + body.links);
  set('linksEnd', input + body.streams);
  exports.configure(header.depth, header.latticeDepth, header.colouring !== 'none', header.colouring === 'face');
  addFields(exports, header.fields);
  const decode = header.version === 1 ? exports.decodeVersion1 : exports.decodeVersion2;
  decode(input + body.streams, input + body.end, header.vertices);

  const nodes = (page.nodeCount = get('nodeCount')),
    triangles = get('triangleCount');
  copyOut('nodes', NODE_WORDS * nodes);
  for (const name of ['firstLeaf', 'leafCount', 'firstChild'] as const) copyOut(name, nodes);
  copyOut('firstTriangle', nodes + 1);
  copyOut('frontier', (page.frontierCount = get('frontierCount')));
  copyOut('corners', 3 * triangles);
  for (const name of ['repeats', 'faceColours', 'heirs'] as const) copyOut(name, triangles);
  copyOut('inheritedCorners', 3 * page.inheritedCount);
  for (const name of ['inheritedFrom', 'inheritedTriangle', 'inheritedHeirs'] as const)
    copyOut(name, page.inheritedCount);
  copyOut('handedEnds', children.length);
  copyOut('handedDown', HANDED_DOWN_LAYOUT.words * (page.handedEnds[children.length - 1] ?? 0));
  copyOut('nodeFields', NODE_FIELD_DOUBLES * header.fields.length * nodes);
  const faceFields = new Float64Array(memory.buffer, get('faceFields'));
  spreadFields(
    { nodeCount: nodes, triangleCount: triangles, nodeFields: page.nodeFields, faceFields },
    header.fields,
    page.fields,
  );
}

/** An empty array of the same type, with room to spare for the next page. */
function grown(array: Page[ArrayName], length: number): Page[ArrayName] {
  return new (array.constructor as new (length: number) => Page[ArrayName])(
    Math.max(length, 2 * array.length, 2 ** 10),
  );
}
