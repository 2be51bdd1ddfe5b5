import { compareKeys, comparePlaces, type BrickKey } from './bricks.js';
import type { SheetRange } from './bytes.js';
import { decodeDirectory, type Directory, type GroupEntry } from './directory.js';
import { decodeIndexPage, type IndexPage } from './index-pages.js';
import type { SheetEntry } from './sheet.js';

/** What the objects of a decoded directory take for each side, roughly. */
const SIDE_BYTES = 150;

export interface FoundBrick {
  /** The sheet of its side in each direction, where it has one. */
  sheets: (SheetEntry | undefined)[];
}

interface Held<Content> {
  content: Content;
  bytes: number;
  lastUsed: number;
}

/** The index of the last entry that `isPast` does not hold for, or −1. */
function lastBefore<Entry>(entries: readonly Entry[], isPast: (entry: Entry) => boolean): number {
  let low = 0;
  for (let high = entries.length; low < high;) {
    const middle = (low + high) >> 1;
    if (isPast(entries[middle])) high = middle;
    else low = middle + 1;
  }
  return low - 1;
}

/**
 * Finds the sheets of a brick, in as much of the index as it has been given. It reads nothing itself.
 *
 * @example
 * let found = index.find(key);
 * for (; found && 'offset' in found; found = index.find(key)) index.add(found, await read(found.offset, found.length));
 */
export class SheetIndex {
  /** By offset. */
  private readonly pages = new Map<number, Held<IndexPage>>();
  private readonly directories = new Map<number, Held<Directory>>();
  private round = 0;

  constructor(private readonly root: SheetRange) {}

  get residentBytes(): number {
    return [...this.pages.values(), ...this.directories.values()].reduce((sum, { bytes }) => sum + bytes, 0);
  }

  add(range: SheetRange, bytes: Uint8Array): void {
    const content = decodeIndexPage(new Uint8Array(bytes), range);
    this.pages.set(range.offset, { content, bytes: 2 * bytes.length, lastUsed: this.round });
  }

  /** The brick, or the page that must be added first, or nothing if there is no such brick. */
  find(key: BrickKey): FoundBrick | SheetRange | undefined {
    const page = this.lowestPage(key);
    if (!page || 'offset' in page) return page;
    const group = page.groups[lastBefore(page.groups, ({ first }) => compareKeys(first, key) > 0)];
    if (group?.first.level !== key.level) return undefined;
    const { bricks } = this.directoryOf(group);
    const brick = bricks[lastBefore(bricks, (listed) => comparePlaces(listed, key) > 0)];
    return comparePlaces(brick, key) === 0 ? brick : undefined;
  }

  /** All the sheets of the finest level that takes no more than `bytes`, or the page that must be added first. */
  wholeLevel(bytes: number): SheetEntry[] | SheetRange {
    const page = this.lowestPage();
    if (!page || 'offset' in page) return page ?? [];
    let chosen: SheetEntry[] = [];
    for (const [at, group] of page.groups.entries()) {
      if (page.groups[at + 1]?.first.level === group.first.level) break;
      const { sheets } = this.directoryOf(group);
      if (at > 0 && sheets.reduce((sum, { length }) => sum + length, 0) > bytes) break;
      chosen = sheets;
    }
    return chosen;
  }

  /** Forgets, down to `bytes`, what has gone unused for longest. What was used since the last call stays. */
  trim(bytes: number): void {
    let excess = this.residentBytes - bytes;
    const all = (excess > 0 ? [this.directories, this.pages] : []).flatMap((map) =>
      [...map].map(([key, held]) => ({ map, key, ...held })),
    );
    for (const { map, key, bytes, lastUsed } of all.sort((a, b) => a.lastUsed - b.lastUsed)) {
      if (excess <= 0 || lastUsed === this.round) break;
      map.delete(key);
      excess -= bytes;
    }
    this.round++;
  }

  /** The page of directories where `key` would be, or without a key the first. */
  private lowestPage(key?: BrickKey): IndexPage | SheetRange | undefined {
    for (let range: SheetRange | undefined = this.root; range;) {
      const held = this.pages.get(range.offset);
      if (!held) return range;
      held.lastUsed = this.round;
      const { height, pages } = held.content;
      if (height === 0) return held.content;
      range = pages[key ? lastBefore(pages, ({ first }) => compareKeys(first, key) > 0) : 0];
    }
    return undefined;
  }

  private directoryOf(group: GroupEntry): Directory {
    let held = this.directories.get(group.offset);
    if (!held) {
      const content = decodeDirectory(group);
      const sides = content.sheets.reduce((sum, sheet) => sum + sheet.sides.length, 0);
      this.directories.set(group.offset, (held = { content, bytes: SIDE_BYTES * sides, lastUsed: 0 }));
    }
    held.lastUsed = this.round;
    return held.content;
  }
}
