import {
  RangeFinder,
  RowMerger,
  schemaPer,
  type RowChoice,
  type Schema,
  type ValueRange,
} from '../../attributes/index.js';
import type { Arena, TaskKind } from '../../disk/index.js';
import { triangleArea, type Box } from '../../geometry/index.js';
import { boxAround, copyPoint, copyWords, loadKdTiling, plainBox, SeamSender, sortIntoTree } from '../../mesh/index.js';
import { loadRepairedTile, type RepairCounts, type TileRepair } from '../repair/repair-tile.js';
import type { TileSource } from '../tiles/face-records.js';
import {
  accumulate,
  anyFlag,
  isLastUse,
  linkEdges,
  ON_BORDER,
  ON_NON_MANIFOLD_EDGE,
  type Links,
} from '../tiles/links.js';
import { faceOfUse, faceOwner, isShared, loadTile, type LoadedTile } from '../tiles/loaded-tile.js';
import {
  allocateTile,
  saveTile,
  seamsOf,
  SENT,
  vertexRowWords,
  type SavedTile,
  type TileCounts,
} from './welded-tile.js';

const UNNUMBERED = -1;

export interface TileWeld {
  counts: TileCounts;
  box?: Box;
  ranges: ValueRange[];
  repairs?: RepairCounts;
}

/**
 * Numbers a tile's vertices and faces, saves them, and sends the numbers on to the tiles that share its faces.
 */
export const WELD_TILE: TaskKind<{ source: TileSource; prefix: string; repair?: TileRepair }, TileWeld> = {
  name: 'topology.weld-tile',
  module: import.meta.url,
  run({ source, prefix, repair }, { arena }) {
    const { schema } = source.format;
    const { tile, repairs } = repair
      ? loadRepairedTile(source, repair, arena)
      : { tile: loadTile(source, arena), repairs: undefined };
    const links = linkEdges(tile, arena);
    const { counts, numbers, sentCorners } = numberVertices(tile, arena);
    const saved = allocateTile(counts, schema, arena);
    const numbered = { tile, links, numbers, edgeUses: countEdgeUses(tile, links, arena), saved, schema };
    copyVertices(numbered);
    copyFaces(numbered, arena);
    saveTile(saved, prefix, tile.index);
    const seams = seamsOf(prefix, loadKdTiling(source.tiling).tiles, schema);
    sendNumbers(numbered, new SeamSender(seams, { tile: tile.index, corners: sentCorners }, arena));
    const finder = new RangeFinder(schema);
    finder.add(tile.rows, 3 * tile.faces);
    return {
      counts,
      ranges: finder.ranges,
      box: plainBox(boxAround(saved.positions, { from: 0, to: counts.vertices })),
      repairs,
    };
  },
};

interface Numbered {
  tile: LoadedTile;
  links: Links;
  /** Per vertex of `tile`, its number in `saved`. */
  numbers: Int32Array;
  edgeUses: Int32Array;
  saved: SavedTile;
  schema: Schema;
}

function numberVertices(
  tile: LoadedTile,
  arena: Arena,
): { counts: TileCounts; numbers: Int32Array; sentCorners: number } {
  const { corners, owners, index } = tile;
  const numbers = arena.int32(tile.vertices).fill(UNNUMBERED);
  const vertices = numberOwnVertices(tile, numbers, arena);
  let [faces, ghostVertices, ghostCorners, sentCorners] = [0, 0, 0, 0];
  for (let face = 0; face < tile.faces; face++) {
    const own = faceOwner(tile, face) === index;
    if (own) faces++;
    if (!isShared(tile, face)) continue;
    for (let use = 3 * face; use < 3 * face + 3; use++) {
      const vertex = corners[use];
      if (!own && owners[vertex] === index) sentCorners++;
      if (!own || owners[vertex] === index) continue;
      ghostCorners++;
      if (numbers[vertex] === UNNUMBERED) numbers[vertex] = vertices + ghostVertices++;
    }
  }
  return { counts: { vertices, faces, ghostVertices, ghostCorners }, numbers, sentCorners };
}

function numberOwnVertices(
  { vertices, positions, owners, index }: LoadedTile,
  numbers: Int32Array,
  arena: Arena,
): number {
  const mark = arena.mark();
  const own = { points: arena.float64(3 * vertices), numbers: arena.int32(vertices) };
  let count = 0;
  for (let vertex = 0; vertex < vertices; vertex++) {
    if (owners[vertex] !== index) continue;
    copyPoint(positions, 3 * vertex, own.points, 3 * count);
    own.numbers[count++] = vertex;
  }
  sortIntoTree(own, count);
  for (let number = 0; number < count; number++) numbers[own.numbers[number]] = number;
  arena.release(mark);
  return count;
}

/** Right for every edge-use rooted at a vertex that the tile owns. */
function countEdgeUses({ faces }: LoadedTile, links: Links, arena: Arena): Int32Array {
  const { siblings } = links;
  const counts = arena.int32(3 * faces).fill(2);
  if (!anyFlag(links, ON_BORDER | ON_NON_MANIFOLD_EDGE)) return counts;
  for (let last = 0; last < counts.length; last++) {
    if (siblings[last] < 0 || !isLastUse(siblings, last)) continue;
    let count = 1;
    for (let use = siblings[last]; use !== last; use = siblings[use]) count++;
    for (let use = last, left = count; left > 0; left--, use = siblings[use]) counts[use] = count;
  }
  return counts;
}

function copyVertices({ tile, links: { starts, uses, flags }, numbers, saved, schema }: Numbered): void {
  const merger = new RowMerger(schema, schemaPer(schema, 'vertex'));
  const { positions, corners } = tile;
  const areaOf = (use: number): number => {
    const first = 3 * faceOfUse(use);
    return triangleArea(positions, 3 * corners[first], 3 * corners[first + 1], 3 * corners[first + 2]);
  };
  const around: RowChoice = { rows: tile.rows, picks: uses, from: 0, to: 0, areaOf };
  for (let vertex = 0; vertex < tile.vertices; vertex++) {
    const number = numbers[vertex];
    if (number === UNNUMBERED) continue;
    copyPoint(tile.positions, 3 * vertex, saved.positions, 3 * number);
    saved.valences[number] = starts[vertex + 1] - starts[vertex];
    saved.vertexFlags[number] = flags[vertex];
    if (merger.words === 0) continue;
    around.from = starts[vertex];
    around.to = starts[vertex + 1];
    merger.merge(around, saved.vertexRows, merger.words * number);
  }
}

/** A counting sort of the tile's own faces by their greatest vertex. */
function copyFaces({ tile, numbers, edgeUses, saved, schema }: Numbered, arena: Arena): void {
  const { faces, corners, owners, index } = tile;
  const mark = arena.mark();
  const greatest = arena.int32(faces);
  const next = arena.int32(saved.ownVertices + 1).fill(0);
  for (let face = 0; face < faces; face++) {
    greatest[face] = UNNUMBERED;
    if (faceOwner(tile, face) !== index) continue;
    for (let use = 3 * face; use < 3 * face + 3; use++)
      if (owners[corners[use]] === index) greatest[face] = Math.max(greatest[face], numbers[corners[use]]);
    next[greatest[face] + 1]++;
  }
  accumulate(next);
  const merger = new RowMerger(schema, schemaPer(schema, 'face'));
  const faceUses = new Int32Array(3);
  const inFace: RowChoice = { rows: tile.rows, picks: faceUses, from: 0, to: 3, areaOf: () => 1 };
  for (let face = 0, ghost = 0; face < faces; face++) {
    if (greatest[face] === UNNUMBERED) continue;
    const number = next[greatest[face]]++;
    for (let corner = 0; corner < 3; corner++) {
      const use = (faceUses[corner] = 3 * face + corner);
      saved.corners[3 * number + corner] = numbers[corners[use]];
      saved.edgeUses[3 * number + corner] = edgeUses[use];
      if (owners[corners[use]] === index) continue;
      saved.ghostCorners[ghost] = 3 * number + corner;
      saved.ghostOwners[ghost++] = owners[corners[use]];
    }
    if (merger.words > 0) merger.merge(inFace, saved.faceRows, merger.words * number);
  }
  arena.release(mark);
}

function sendNumbers({ tile, numbers, edgeUses, saved, schema }: Numbered, sender: SeamSender): void {
  const { faces, corners, owners, index } = tile;
  const { records } = sender;
  const words = vertexRowWords(schema);
  for (let face = 0; face < faces; face++) {
    const owner = faceOwner(tile, face);
    if (owner === index) continue;
    for (let use = 3 * face; use < 3 * face + 3; use++) {
      if (owners[corners[use]] !== index) continue;
      const number = numbers[corners[use]];
      const at = sender.send(owner, number);
      records[at + SENT.valence] = saved.valences[number];
      records[at + SENT.flags] = saved.vertexFlags[number];
      records[at + SENT.edgeUses] = edgeUses[use];
      copyWords(saved.vertexRows, words * number, records, at + SENT.row, words);
    }
  }
  sender.finish();
}
