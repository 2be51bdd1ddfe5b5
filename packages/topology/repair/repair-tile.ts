import { flipMapping, MAPPING, offsetOf } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { copyWords } from '../../mesh/index.js';
import { readRows, type SetTable } from '../sets/gather.js';
import { readLabels, type TileLabels } from '../sets/join-seams.js';
import type { TileSource } from '../tiles/face-records.js';
import { linkEdges, markDuplicates, type Links } from '../tiles/links.js';
import { faceOwner, loadTile, type LoadedTile } from '../tiles/loaded-tile.js';
import { findPatches } from '../tiles/patches.js';

/** A component's row: its flags, a spare word, and its least z as a double. */
export const COMPONENT_WORDS = 4;
export const CLOSED = 1;
/** Side 0 of the component's least patch must be turned over. */
export const TURNED = 2;

/** What a tile needs to orient its faces. Both tables have a row per component, numbered by its least patch. */
export interface TileRepair {
  labels: TileLabels;
  components: SetTable;
  /** The first word of a row is 1 for a cavity. */
  cavities?: SetTable;
  /** Faces from this number on fill holes. */
  firstFill: number;
}

export interface RepairCounts {
  duplicateTriangles: number;
  flippedTriangles: number;
}

/** Loads a tile without its duplicate faces. Every tile that has one copy has them all, and keeps the same. */
export function loadDistinctFaces(
  source: TileSource,
  arena: Arena,
): { tile: LoadedTile; links: Links; duplicates: number } {
  const tile = loadTile(source, arena);
  const mark = arena.mark();
  const links = linkEdges(tile, arena);
  const marked = markDuplicates(tile, links, arena);
  if (!marked.includes(1)) return { tile, links, duplicates: 0 };
  const { ids, corners, rows, rowWords } = tile;
  let [kept, duplicates] = [0, 0];
  for (let face = 0; face < marked.length; face++) {
    if (marked[face]) {
      if (faceOwner(tile, face) === tile.index) duplicates++;
      continue;
    }
    for (let corner = 0; corner < 3; corner++) corners[3 * kept + corner] = corners[3 * face + corner];
    copyWords(rows, 3 * rowWords * face, rows, 3 * rowWords * kept, 3 * rowWords);
    ids[kept++] = ids[face];
  }
  tile.faces = kept;
  arena.release(mark);
  return { tile, links: linkEdges(tile, arena), duplicates };
}

/** Per patch, the number of its component. */
export function componentsOf(labels: Uint32Array, arena: Arena): Uint32Array {
  const components = arena.uint32(labels.length / 2);
  for (let patch = 0; patch < components.length; patch++) components[patch] = labels[2 * patch] >>> 1;
  return components;
}

export const isOneSided = (labels: Uint32Array, patch: number): boolean => labels[2 * patch] === labels[2 * patch + 1];

/** Loads a tile without its duplicate faces, and with the others oriented. */
export function loadRepairedTile(
  source: TileSource,
  repair: TileRepair,
  arena: Arena,
): { tile: LoadedTile; repairs: RepairCounts } {
  const { tile, links, duplicates } = loadDistinctFaces(source, arena);
  const { sides } = findPatches(tile, links, { manifoldOnly: true }, arena);
  const labels = readLabels(repair.labels, arena);
  const components = componentsOf(labels, arena);
  const rows = readRows(repair.components, components, arena);
  const cavities = repair.cavities && readRows(repair.cavities, components, arena);
  const mappingAt = offsetOf(source.format.schema, MAPPING);
  let flippedTriangles = 0;
  for (let face = 0; face < tile.faces; face++) {
    const patch = sides[face] >> 1;
    const turned =
      (labels[sides[face]] & 1) ^
      Number((rows[COMPONENT_WORDS * patch] & TURNED) !== 0) ^
      (cavities ? cavities[2 * patch] : 0);
    if (!turned || isOneSided(labels, patch)) continue;
    swapWithNext(tile.corners, 3 * face + 1, 1);
    swapWithNext(tile.rows, 3 * face + 1, tile.rowWords);
    for (let row = 3 * face; mappingAt >= 0 && row < 3 * face + 3; row++)
      flipMapping(tile.rows, row * tile.rowWords + mappingAt);
    if (tile.ids[face] < repair.firstFill && faceOwner(tile, face) === tile.index) flippedTriangles++;
  }
  arena.release(tile.end);
  return { tile, repairs: { duplicateTriangles: duplicates, flippedTriangles } };
}

/** Swaps item number `item` and the one after it, which have `words` words each. */
function swapWithNext(values: Int32Array | Uint32Array, item: number, words: number): void {
  for (let at = item * words; at < (item + 1) * words; at++) {
    const value = values[at];
    values[at] = values[at + words];
    values[at + words] = value;
  }
}
