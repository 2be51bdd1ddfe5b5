import { FileWriter, readJsonFile, readWholeFile, type Arena, type TaskKind } from '../disk/index.js';
import { framedLength, framePage, sealPage } from '../format/index.js';
import { unitFiles, type Directory, type DraftPage } from './draft.js';
import { LeafDirectory } from './leaf-directory.js';

/** For each unit, where each of its tiers starts in the finished file. */
export type TierStarts = Record<string, number[]>;

export interface LinkInput {
  units: string[];
  folder: string;
  /** The table of tiles. */
  table: string;
  /** A JSON file of `TierStarts`. */
  layout: string;
  buildId: number;
  output: string;
}

/**
 * Completes drafts: child addresses, links to other tiles' leaves, and checksums. Writes unit after unit, tier by tier.
 */
export const linkTask: TaskKind<LinkInput, null> = {
  name: 'build.link',
  module: import.meta.url,
  run({ units, folder, table, layout, buildId, output }, { arena }) {
    const starts = readJsonFile<TierStarts>(layout);
    const leaves = new LeafDirectory(folder, table);
    const file = new FileWriter(output);
    for (const unit of units) {
      const mark = arena.mark();
      const files = unitFiles(folder, unit);
      const { pages, tiers } = readJsonFile<Directory>(files.directory);
      const { bodies, codes } = readDraft(files.bodies, pages, arena);
      const links = leaves.numbersOf(codes, arena);
      const finished = tiers.map((length) => arena.uint8(length));
      let linked = 0;
      pages.forEach((page, index) => {
        const length = framedLength(page.children.length, page.links, page.bodyBytes),
          bytes = finished[page.tier].subarray(page.offset, page.offset + length);
        const children = page.children.map(({ unit, tier, offset, length, roots }) => ({
          offset: starts[unit][tier] + offset,
          length,
          roots,
        }));
        framePage({ children, links: links.subarray(linked, (linked += page.links)), body: bodies[index] }, bytes);
        sealPage(bytes, buildId, starts[unit][page.tier] + page.offset);
      });
      for (const tier of finished) file.write(tier);
      arena.release(mark);
    }
    file.finish();
    return null;
  },
};

function readDraft(
  path: string,
  pages: readonly DraftPage[],
  arena: Arena,
): { bodies: Uint8Array[]; codes: Uint32Array } {
  const draft = readWholeFile(path, arena);
  const codes = arena.uint32(2 * pages.reduce((sum, page) => sum + page.links, 0));
  const codeBytes = new Uint8Array(codes.buffer, codes.byteOffset, codes.byteLength);
  let from = 0,
    to = 0;
  const bodies = pages.map(({ links, bodyBytes }) => {
    codeBytes.set(draft.subarray(from, (from += 8 * links)), to);
    to += 8 * links;
    return draft.subarray(from, (from += bodyBytes));
  });
  return { bodies, codes };
}
