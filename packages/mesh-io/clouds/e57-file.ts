// The container of E57 (ASTM E2807): pages that each end in a checksum, and an XML tree that says where the points are.
import CRC32C from 'crc-32/crc32c.js';
import { FileReader } from '../../disk/index.js';
import type { InputFile } from '../source.js';
import { readBytes, refuseCloud } from './las-header.js';

const E57_SIGNATURE = 'ASTM-E57';
const PAGE_BYTES = 1024;
const PAGE_DATA_BYTES = PAGE_BYTES - 4;
const LONGEST_XML = 2 ** 23;
const ENTITIES: Record<string, string> = { lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" };

/** Offsets in the file count the checksums, and lengths do not. Here both are "logical": they leave them out. */
export const logicalOffset = (physical: number): number => physical - 4 * Math.floor(physical / PAGE_BYTES);

export class E57Pages {
  private readonly reader: FileReader;

  constructor(readonly file: InputFile) {
    this.reader = new FileReader(file.path);
  }

  read(offset: number, length: number): Buffer {
    const first = Math.floor(offset / PAGE_DATA_BYTES);
    const count = Math.ceil((offset + length) / PAGE_DATA_BYTES) - first;
    if (!(first >= 0 && (first + count) * PAGE_BYTES <= this.file.size))
      refuseCloud(this.file, `it is cut off at byte ${this.file.size}`);
    const pages = this.reader.read(Buffer.allocUnsafe(count * PAGE_BYTES), first * PAGE_BYTES);
    for (let page = 0, at = 0; page < count; page++, at += PAGE_BYTES) {
      if (CRC32C.buf(pages.subarray(at, at + PAGE_DATA_BYTES)) !== pages.readInt32BE(at + PAGE_DATA_BYTES))
        refuseCloud(this.file, `the page at byte ${(first + page) * PAGE_BYTES} fails its checksum`);
      pages.copyWithin(page * PAGE_DATA_BYTES, at, at + PAGE_DATA_BYTES);
    }
    return pages.subarray(offset % PAGE_DATA_BYTES).subarray(0, length);
  }

  close(): void {
    this.reader.close();
  }
}

export interface XmlElement {
  name: string;
  attributes: Record<string, string>;
  children: XmlElement[];
  text: string;
}

/** The element at a path such as `pose/rotation/w`. */
export const elementAt = (root: XmlElement | undefined, path: string): XmlElement | undefined =>
  path.split('/').reduce((element, name) => element?.children.find((child) => child.name === name), root);

/** E57's XML is plain elements and CDATA, with no document type. What is left open is closed. */
function parseXml(xml: string): XmlElement {
  const root: XmlElement = { name: '', attributes: {}, children: [], text: '' };
  const open = [root];
  for (let at = 0; at < xml.length;) {
    const parent = open[open.length - 1];
    const ending = xml.startsWith('<![CDATA[', at)
      ? ']]>'
      : xml.startsWith('<!--', at)
        ? '-->'
        : xml[at] === '<'
          ? '>'
          : '<';
    const end = xml.indexOf(ending, at);
    if (end < 0) break;
    const token = xml.slice(at, end);
    at = ending === '<' ? end : end + ending.length;
    if (ending === '<') parent.text += token.replace(/&(lt|gt|amp|quot|apos);/g, (_, name: string) => ENTITIES[name]);
    else if (ending === ']]>') parent.text += token.slice('<![CDATA['.length);
    else if (token[1] === '/') open.length = Math.max(1, open.length - 1);
    else if (token[1] !== '?' && token[1] !== '!') {
      const pairs = [...token.slice(0, 4096).matchAll(/\s([\w:]+)\s*=\s*["']([^"']*)["']/g)].map(([, name, value]) => [
        name,
        value,
      ]);
      const element = {
        name: token.slice(1).split(/[\s/]/, 1)[0],
        attributes: Object.fromEntries(pairs),
        children: [],
        text: '',
      };
      parent.children.push(element);
      if (!token.endsWith('/')) open.push(element);
    }
  }
  return root;
}

export function readTree(pages: E57Pages): XmlElement {
  const { file } = pages;
  const head = readBytes(file, 0, 48);
  const [xmlAt, xmlBytes, pageBytes] = [24, 32, 40].map((at) => Number(head.readBigUInt64LE(at)));
  if (head.toString('latin1', 0, 8) !== E57_SIGNATURE || pageBytes !== PAGE_BYTES)
    refuseCloud(file, 'its header is not that of E57 version 1');
  if (xmlBytes > LONGEST_XML) refuseCloud(file, `its XML is said to be over ${LONGEST_XML >> 20} MB`);
  return (
    elementAt(parseXml(pages.read(logicalOffset(xmlAt), xmlBytes).toString()), 'e57Root') ??
    refuseCloud(file, 'its XML has no e57Root')
  );
}
