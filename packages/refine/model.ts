import {
  decodeHeader,
  decodePage,
  FIRST_REQUEST_BYTES,
  MAX_PAGE_BYTES,
  Page,
  type Header,
  type PageAddress,
} from '../format/index.js';
import { OctolodError } from '../errors/index.js';
import { joinBytes, type ByteRange, type ByteSource } from './byte-source.js';

/** An open `.olod` file. */
export interface Model {
  readonly header: Header;
  readonly source: ByteSource;
  /** @internal */
  readonly root: PageAddress;
  /** @internal What the first read brought: the header, the root page, and the pages that follow it. */
  readonly firstBytes: Uint8Array;
}

/** Reads and checks the header and the root page. */
export async function openModel(source: ByteSource, signal?: AbortSignal): Promise<Model> {
  const start = await source.read(0, FIRST_REQUEST_BYTES, signal);
  const header = decodeHeader(start);
  const root = { offset: header.headerBytes, length: header.rootPageBytes };
  if (root.length > MAX_PAGE_BYTES)
    throw new OctolodError('corrupt', `the header gives the root page an impossible ${root.length} bytes`);
  const missing = start.length === FIRST_REQUEST_BYTES ? root.offset + root.length - FIRST_REQUEST_BYTES : 0;
  // A copy, since the source may reuse its bytes.
  const firstBytes =
    missing > 0 ? joinBytes([start, await source.read(FIRST_REQUEST_BYTES, missing, signal)]) : new Uint8Array(start);
  const model = { header, source, root, firstBytes };
  decodeRootPage(model, new Page());
  return model;
}

export function decodeRootPage(model: Model, page: Page): void {
  const { header, root } = model;
  page.setTopRoot(header.vertices, header.fields.length);
  decodePage(heldBytes(model, root), root, header, page);
}

/** As much of a range as the first read brought. */
export function heldBytes(model: Model, { offset, length }: ByteRange): Uint8Array {
  return model.firstBytes.subarray(offset, offset + length);
}

/** First reads that have proved damaged past the root page. */
const damaged = new WeakSet<Uint8Array>();

/** The model's source, less the need to read again what the first read brought, unless that proves damaged. */
export function sourceAfterFirstRead(model: Model): ByteSource {
  return {
    concurrency: model.source.concurrency,
    async read(offset, length, signal) {
      const held = heldBytes(model, { offset, length: damaged.has(model.firstBytes) ? 0 : length });
      if (held.length === length) return held;
      const rest = await model.source.read(offset + held.length, length - held.length, signal);
      return held.length > 0 ? joinBytes([held, rest]) : rest;
    },
    discard(range) {
      if (range.offset < model.firstBytes.length) damaged.add(model.firstBytes);
      model.source.discard?.(range);
    },
  };
}
