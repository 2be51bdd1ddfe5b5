import { readJsonFile, readWholeFile, type TaskKind } from '../disk/index.js';
import { crownCounts, type CrownCounts } from './crown.js';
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
      return { at, leafBase, ...crownCounts(arena, at) };
    });
    const total = (name: keyof CrownCounts): number => crowns.reduce((sum, crown) => sum + crown[name], 0);
    // The roots move to the forest, with fewer new nodes than they are, and then the top.
    kernel.openForest(2 * total('rootCount'));
    kernel.openOwners(total('rootCount'));
    kernel.openMerge(total('rootCount'));
    for (const { at, leafBase } of crowns) kernel.addCrown(at, leafBase);
    kernel.pullCrowns();

    const directory = new LeafDirectory(folder, table);
    for (const { at, leafBase, linkCount } of crowns) {
      const mark = arena.mark(),
        codes = new Uint32Array(arena.buffer, kernel.crownLinks(at), 2 * linkCount);
      kernel.numberCorners(at, leafBase, directory.numbersOf(codes, arena).byteOffset);
      arena.release(mark);
    }
    kernel.reserveRows(total('looseCount'));
    for (const { at } of crowns) kernel.placeLoose(at);
    const orphans = units.flatMap(({ name, leafBase }) =>
      readJsonFile<Directory>(unitFiles(folder, name).directory).orphans.map((orphan) => ({
        ...orphan,
        firstLeaf: orphan.firstLeaf + leafBase,
        endLeaf: orphan.endLeaf + leafBase,
      })),
    );
    const paginator = new Paginator({
      kernel,
      arena,
      folder,
      unit: name,
      sizes: settings.sizes,
      isTile: false,
      orphans,
    });
    return rootBytes === null ? paginator.writeBelowCrown() : paginator.writeWhole(rootBytes);
  },
};
