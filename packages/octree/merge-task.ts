import { readJsonFile, readWholeFile, type TaskKind } from '../disk/index.js';
import { crownCounts } from './crown.js';
import { unitFiles, type Directory, type Unit } from './draft.js';
import { loadTreeKernel } from './kernel.js';
import { LeafDirectory } from './leaf-directory.js';
import { Paginator } from './paginate.js';
import type { TreeSettings } from './settings.js';
import type { CellRange } from '../mesh/index.js';

export interface MergeInput {
  /** Neighbouring units, in octcode order. A unit's leaf numbers count from `leafBase`. */
  crowns: { name: string; leafBase: number }[];
  range: CellRange;
  /** If this is the last merge, the most bytes that its root page should take. */
  rootBytes: number | null;
  settings: TreeSettings;
  folder: string;
  /** The table of tiles. */
  table: string;
  name: string;
}

/** Joins crowns into larger trees, and pages those as a tile's are paged. */
export const mergeTask: TaskKind<MergeInput, Unit> = {
  name: 'build.merge',
  module: import.meta.url,
  run({ crowns: units, range, rootBytes, settings, folder, table, name }, { arena }) {
    const kernel = loadTreeKernel(arena, settings, range);
    const crowns = units.map(({ name, leafBase }) => {
      const at = readWholeFile(unitFiles(folder, name).crown, arena).byteOffset;
      const { rootCount: roots, linkCount: links } = crownCounts(arena, at);
      return { at, leafBase, roots, links };
    });
    // There are fewer new nodes than roots, and then the top.
    kernel.openForest(crowns.reduce((sum, crown) => sum + crown.roots, 0));
    crowns.forEach(({ at, leafBase }, index) => kernel.pullCrown(at, leafBase, crowns[index + 1]?.at ?? 0));

    const directory = new LeafDirectory(folder, table);
    for (const { at, leafBase, links } of crowns.toReversed()) {
      const mark = arena.mark();
      kernel.attachTriangles(
        at,
        leafBase,
        directory.numbersOf(new Uint32Array(arena.buffer, kernel.crownLinks(at), 2 * links), arena).byteOffset,
      );
      arena.release(mark);
    }
    const orphans = units.flatMap(({ name, leafBase }) =>
      readJsonFile<Directory>(unitFiles(folder, name).directory).orphans.map((orphan) => ({
        ...orphan,
        firstLeaf: orphan.firstLeaf + leafBase,
        endLeaf: orphan.endLeaf + leafBase,
      })),
    );
    const paginator = new Paginator({ kernel, arena, folder, unit: name, sizes: settings.sizes, orphans });
    return rootBytes === null ? paginator.writeBelowCrown() : paginator.writeWhole(rootBytes);
  },
};
