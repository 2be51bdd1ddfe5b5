import type { PageSettings } from '../format/index.js';

/**
 * How the work is cut up. These decide the file's bytes, so they are constants and not derived from
 * the memory or the threads: every task fits the smallest arena. Tests pass smaller ones.
 */
export interface Sizes {
  /** What a tile is planned to hold. */
  tileTriangles: number;
  /** A tile with more is split. */
  tileLeaves: number;
  /** New nodes per page. */
  pageNodes: number;
  /** In the root page, unless so many would not fit a reader's first request. */
  rootNodes: number;
  /** The coarsest nodes of a tile, which go up to share pages with those of its neighbours. */
  crownNodes: number;
  /** Crown nodes merged by one task. */
  mergeNodes: number;
}

export const SIZES: Sizes = {
  tileTriangles: 133_000,
  tileLeaves: 95_000,
  pageNodes: 1024,
  rootNodes: 12_000,
  crownNodes: 1024,
  mergeNodes: 110_000,
};

/** What a tile's task takes for each leaf that it has room for, and more for each field. */
const LEAF_BYTES = 455;
const FIELD_BYTES = 180;
/** What each field takes besides, for the most roots that a tile can have. */
const ROOT_BYTES = 230_000;

/** The share of the usual leaves, nodes and triangles that fits in the same memory with so many fields. */
export const roomWithFields = (fields: number): number =>
  (LEAF_BYTES - (ROOT_BYTES / SIZES.tileLeaves) * fields) / (LEAF_BYTES + FIELD_BYTES * fields);

export function sizesWithFields(sizes: Sizes, fields: number): Sizes {
  const scaled = (name: keyof Sizes): number => Math.ceil(roomWithFields(fields) * sizes[name]);
  return {
    ...sizes,
    tileTriangles: scaled('tileTriangles'),
    tileLeaves: scaled('tileLeaves'),
    rootNodes: scaled('rootNodes'),
    crownNodes: scaled('crownNodes'),
    mergeNodes: scaled('mergeNodes'),
  };
}

/**
 * The sizes for a round of so many tiles or merges. The root page can only choose among the crowns' nodes, so if the
 * crowns are few they grow, until they offer it twice what it takes.
 */
export function sizesForRound(sizes: Sizes, units: number): Sizes {
  const share = Math.ceil(sizes.rootNodes * Math.min(1, 2 / units));
  return { ...sizes, crownNodes: Math.max(sizes.crownNodes, share) };
}

/** What the tasks after distribution need to know. */
export interface TreeSettings extends PageSettings {
  isTextured: boolean;
  sizes: Sizes;
}
