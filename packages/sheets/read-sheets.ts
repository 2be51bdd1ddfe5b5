import { compareKeys, type BrickKey } from './bricks.js';
import { corrupt, type SheetRange } from './bytes.js';
import { decodeDirectory, type GroupEntry } from './directory.js';
import { decodeIndexPage } from './index-pages.js';
import { decodeSheet, type Sheet } from './sheet.js';
import type { TextureInfo } from './texture-info.js';

/** Reads from the sheet section. Resolves with fewer bytes only where it ends. */
export type SectionReader = (offset: number, length: number) => Uint8Array | Promise<Uint8Array>;

async function* readGroups(read: SectionReader, range: SheetRange, first?: BrickKey): AsyncGenerator<GroupEntry> {
  const { groups, pages } = decodeIndexPage(await read(range.offset, range.length), range);
  if (first && compareKeys(first, (groups[0] ?? pages[0]).first) !== 0)
    throw corrupt(`the index page at byte ${range.offset} of the texture does not start where its parent says`);
  yield* groups;
  for (const page of pages) yield* readGroups(read, page, page.first);
}

/**
 * Reads every sheet, coarse levels first, and checks all but the pictures, which it leaves as JPEG files.
 *
 * @example
 * for await (const { jpeg } of readSheets(read, texture)) if (jpeg) await sharp(jpeg).raw().toBuffer();
 */
export async function* readSheets(read: SectionReader, texture: TextureInfo): AsyncGenerator<Sheet> {
  const found = { sheets: 0, patches: 0, finestLevel: 0 };
  let last: BrickKey | undefined;
  for await (const group of readGroups(read, texture.index)) {
    if (last && compareKeys(last, group.first) >= 0) throw corrupt("two groups of the texture's bricks overlap");
    const { bricks, sheets } = decodeDirectory(group);
    last = { ...bricks[bricks.length - 1], level: group.first.level };
    found.finestLevel = last.level;
    for (const entry of sheets) {
      const sheet = decodeSheet(await read(entry.offset, entry.length), entry);
      found.sheets++;
      found.patches += sheet.patches;
      yield sheet;
    }
  }
  for (const name of ['sheets', 'patches', 'finestLevel'] as const) {
    if (found[name] !== texture[name])
      throw corrupt(`the texture's ${name} is ${found[name]}, but the header says ${texture[name]}`);
  }
}
