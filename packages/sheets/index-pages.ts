// The index is a B-tree of groups, ordered by level and then by place. Its lowest pages hold the directories.
import { OctolodError } from '../errors/index.js';
import { compareKeys, type BrickKey } from './bricks.js';
import { ByteReader, ByteWriter, checkRange, checksumOf, corrupt, type SheetRange } from './bytes.js';
import { readKey, writeKey, type GroupEntry } from './directory.js';
import { sameBytes } from './jpeg.js';

/** A page ends at the first entry that takes it past this. */
const PAGE_BYTES = 6000;
export const MAX_INDEX_PAGE_BYTES = 2 ** 20;
const MAX_HEIGHT = 8;

export interface PageEntry extends SheetRange {
  first: BrickKey;
}

/** A page of height 0 has only groups, and any other only pages. */
export interface IndexPage {
  height: number;
  groups: GroupEntry[];
  pages: PageEntry[];
}

interface OpenPage {
  first: BrickKey;
  body: ByteWriter;
  /** The JPEG tables of its groups so far. */
  tables: Uint8Array[];
}

/**
 * Writes the index as directories stream by, holding one page of each height. `append` adds bytes to the sheet
 * section, and returns their offset in it.
 *
 * @example
 * const writer = new IndexWriter(append);
 * for (const { directory, sheets } of groups) writer.add(directory, append(sheets));
 * const index = writer.finish();
 */
export class IndexWriter {
  private readonly open: (OpenPage | undefined)[] = [];
  private previous?: BrickKey;

  constructor(private readonly append: (bytes: Uint8Array) => number) {}

  /** Coarse levels first, and each in Morton order. `offset` is that of the group's sheets in the section. */
  add(directory: Uint8Array, offset: number): void {
    const reader = new ByteReader(directory, 'a directory of sheets');
    const first = readKey(reader);
    if (this.previous && compareKeys(this.previous, first) >= 0)
      throw new OctolodError('usage', `a group of level ${first.level} is out of order in the texture's index`);
    this.previous = first;
    const tables = reader.block();
    const page = this.startEntry(0, first);
    const known = page.tables.findIndex((other) => sameBytes(other, tables));
    page.body.varint(known < 0 ? page.tables.length : known);
    if (known < 0) {
      page.tables.push(new Uint8Array(tables));
      page.body.block(tables);
    }
    page.body.varint(offset);
    page.body.block(reader.rest());
  }

  /** Returns where the root page is. */
  finish(): SheetRange {
    if (!this.previous) throw new OctolodError('usage', 'a texture needs at least one brick');
    for (let height = 0; height < this.open.length - 1; height++) this.close(height);
    return this.write(this.open[this.open.length - 1] as OpenPage);
  }

  private startEntry(height: number, first: BrickKey): OpenPage {
    if ((this.open[height]?.body.length ?? 0) > PAGE_BYTES) this.close(height);
    const page = (this.open[height] ??= { first, body: new ByteWriter(), tables: [] });
    if (page.body.length === 0) page.body.varint(height);
    writeKey(page.body, first);
    return page;
  }

  private close(height: number): void {
    const page = this.open[height] as OpenPage;
    this.open[height] = undefined;
    const { offset, length, checksum } = this.write(page);
    const { body } = this.startEntry(height + 1, page.first);
    body.varint(offset);
    body.varint(length);
    body.uint32(checksum);
  }

  private write({ body: { written } }: OpenPage): SheetRange {
    return { checksum: checksumOf(written), length: written.length, offset: this.append(written) };
  }
}

/** Its directories are views of `bytes`. */
export function decodeIndexPage(bytes: Uint8Array, range: SheetRange): IndexPage {
  checkRange(bytes, range, 'index page');
  const subject = `the index page at byte ${range.offset} of the texture`;
  const reader = new ByteReader(bytes, subject);
  const page: IndexPage = { height: reader.varint(MAX_HEIGHT), groups: [], pages: [] };
  const tables: Uint8Array[] = [];
  let previous: BrickKey | undefined;
  do {
    const first = readKey(reader);
    if (previous && compareKeys(previous, first) >= 0) throw corrupt(`${subject} is out of order`);
    previous = first;
    if (page.height === 0) {
      const shared = (tables[reader.varint(tables.length)] ??= reader.block());
      page.groups.push({ first, tables: shared, offset: reader.varint(), listing: reader.block() });
    } else {
      // A page lies before its parent, which rules out cycles.
      const offset = reader.varint(range.offset - 1);
      page.pages.push({ first, offset, length: reader.varint(MAX_INDEX_PAGE_BYTES), checksum: reader.uint32() });
    }
  } while (!reader.atEnd);
  return page;
}
