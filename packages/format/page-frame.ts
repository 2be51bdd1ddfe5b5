// The part of a page around its streams: where its children are, its links, and its checksum.
import crc32 from 'crc-32';
import { OctolodError } from '../errors/index.js';
import { LINK_BYTES } from './coding.js';
import type { Header } from './header.js';
import type { ChildPage, PageAddress } from './page.js';

export const MAX_PAGE_BYTES = 2 ** 24;
const COUNTS_BYTES = 6;
const CHILD_BYTES = 12;
const CHECKSUM_BYTES = 4;

export interface PageFrame {
  children: ChildPage[];
  /** Leaf numbers of far corners that the streams do not hold. */
  links: ArrayLike<number>;
  body: Uint8Array;
}

/** Where a page's link table and its streams start, and where they end. */
export interface FramedBody {
  links: number;
  streams: number;
  end: number;
}

export const corrupt = (cause: string): OctolodError => new OctolodError('corrupt', cause);

export function framedLength(children: number, links: number, bodyBytes: number): number {
  return COUNTS_BYTES + CHILD_BYTES * children + LINK_BYTES * links + bodyBytes + CHECKSUM_BYTES;
}

/** Node's own is several times as fast. */
const nativeCrc32 = globalThis.process?.getBuiltinModule?.('node:zlib').crc32;

/** Covers the build and the page's place too, so that no page passes for another. */
function checksum(bytes: Uint8Array, buildId: number, offset: number): number {
  const covered = bytes.subarray(0, bytes.length - CHECKSUM_BYTES),
    seed = buildId ^ (offset % 2 ** 32);
  return nativeCrc32 ? nativeCrc32(covered, seed >>> 0) | 0 : crc32.buf(covered, seed);
}

/** Sets the checksum of a page that is otherwise complete. */
export function sealPage(bytes: Uint8Array, buildId: number, offset: number): void {
  new DataView(bytes.buffer, bytes.byteOffset).setInt32(
    bytes.length - CHECKSUM_BYTES,
    checksum(bytes, buildId, offset),
    true,
  );
}

/** Writes all but the checksum into `bytes`, which is `framedLength` long. */
export function framePage({ children, links, body }: PageFrame, bytes: Uint8Array): void {
  const view = new DataView(bytes.buffer, bytes.byteOffset);
  view.setUint16(0, children.length, true);
  view.setUint32(2, links.length, true);
  let at = COUNTS_BYTES;
  for (const { offset, length, roots } of children) {
    view.setUint32(at, offset % 2 ** 32, true);
    view.setUint16(at + 4, offset / 2 ** 32, true);
    view.setUint32(at + 6, length, true);
    view.setUint16(at + 10, roots, true);
    at += CHILD_BYTES;
  }
  for (let link = 0; link < links.length; link++, at += LINK_BYTES) {
    view.setUint32(at, links[link] % 2 ** 32, true);
    view.setUint8(at + 4, links[link] / 2 ** 32);
  }
  bytes.set(body, at);
}

export function unframePage(
  bytes: Uint8Array,
  address: PageAddress,
  header: Header,
): FramedBody & { children: ChildPage[] } {
  if (bytes.length !== address.length) throw corrupt(`it is truncated to ${bytes.length} of ${address.length} bytes`);
  if (bytes.length < framedLength(0, 0, 0)) throw corrupt('it is too short to be a page');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length),
    end = bytes.length - CHECKSUM_BYTES;
  if (view.getInt32(end, true) !== checksum(bytes, header.buildId, address.offset))
    throw corrupt('it fails its checksum');
  const childCount = view.getUint16(0, true),
    linkCount = view.getUint32(2, true);
  if (framedLength(childCount, linkCount, 0) > bytes.length) throw corrupt('its tables are longer than it is');

  const children: ChildPage[] = [];
  let at = COUNTS_BYTES;
  for (; children.length < childCount; at += CHILD_BYTES) {
    const offset = view.getUint32(at, true) + 2 ** 32 * view.getUint16(at + 4, true);
    const length = view.getUint32(at + 6, true),
      roots = view.getUint16(at + 10, true);
    // Children lie further on, which rules out cycles.
    if (
      offset < address.offset + address.length ||
      offset + length > header.sheets.offset ||
      length > MAX_PAGE_BYTES ||
      length === 0 ||
      roots === 0
    ) {
      throw corrupt(`it has an impossible child of ${length} bytes at byte ${offset}`);
    }
    children.push({ offset, length, roots });
  }
  return { children, links: at, streams: at + LINK_BYTES * linkCount, end };
}
