import { decodeHeader, decodePage, MAX_PAGE_BYTES, Page, type Header, type PageAddress } from '../format/index.js';
import { OctolodError } from '../errors/index.js';
import type { ByteSource } from './byte-source.js';

/** Holds the header and nearly any root page, so that the first picture takes one request. */
const FIRST_READ = 2 ** 16;

/** An open `.olod` file. */
export interface Model {
  readonly header: Header;
  readonly source: ByteSource;
  /** @internal */
  readonly root: PageAddress;
  /** @internal */
  readonly rootBytes: Uint8Array;
}

/** Reads and checks the header and the root page. */
export async function openModel(source: ByteSource, signal?: AbortSignal): Promise<Model> {
  const start = await source.read(0, FIRST_READ, signal);
  const header = decodeHeader(start);
  const root = { offset: header.headerBytes, length: header.rootPageBytes };
  if (root.length > MAX_PAGE_BYTES)
    throw new OctolodError('corrupt', `the header gives the root page an impossible ${root.length} bytes`);
  const end = root.offset + root.length;
  let rootBytes = Uint8Array.from(start.subarray(root.offset, end));
  if (end > start.length && start.length === FIRST_READ) {
    const rest = await source.read(FIRST_READ, end - FIRST_READ, signal);
    const whole = new Uint8Array(rootBytes.length + rest.length);
    whole.set(rootBytes);
    whole.set(rest, rootBytes.length);
    rootBytes = whole;
  }
  const model = { header, source, root, rootBytes };
  decodeRootPage(model, new Page());
  return model;
}

export function decodeRootPage(model: Model, page: Page): void {
  const { header, root, rootBytes } = model;
  page.setTopRoot(header.vertices);
  decodePage(rootBytes, root, header, page);
}
