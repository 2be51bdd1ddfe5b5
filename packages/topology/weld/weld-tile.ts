import { RunWriter, type Arena, type TaskKind } from '../../disk/index.js';
import type { Vector } from '../../geometry/index.js';
import type { Colouring } from '../../mesh-io/index.js';
import { boxAround, copyPoint } from '../points/box.js';
import { sortIntoTree } from '../points/point-tree.js';
import { loadRepairedTile, type TileRepair, type RepairCounts } from '../repair/repair-tile.js';
import {
  accumulate,
  anyFlag,
  isLastUse,
  linkEdges,
  ON_BORDER,
  ON_NON_MANIFOLD_EDGE,
  type Links,
} from '../tiles/links.js';
import { Partition } from '../tiles/partition.js';
import type { TileSource } from '../tiles/soup.js';
import { faceOwner, isShared, loadTile, type Tile } from '../tiles/tile.js';
import { boxEnds } from './layout.js';
import { allocateTile, LOAN, loansPrefix, saveTile, type SavedTile, type TileCounts } from './welded-tile.js';

const UNNUMBERED = -1;

export interface TileWeld {
  counts: TileCounts;
  min: Vector;
  max: Vector;
  repairs?: RepairCounts;
}

/**
 * Numbers a tile's vertices and faces, saves them, and lends its vertices to the later tiles that share faces with it.
 */
export const WELD_TILE: TaskKind<
  { source: TileSource; colouring: Colouring; prefix: string; repair?: TileRepair },
  TileWeld
> = {
  name: 'topology.weld-tile',
  module: import.meta.url,
  run({ source, colouring, prefix, repair }, { arena }) {
    const { tile, repairs } = repair
      ? loadRepairedTile(source, repair, arena)
      : { tile: loadTile(source, arena), repairs: undefined };
    const links = linkEdges(tile, arena);
    const { counts, numbers, lentCorners } = numberVertices(tile, arena);
    const saved = allocateTile(counts, colouring, arena);
    const numbered = { tile, links, numbers, edgeUses: countEdgeUses(tile, links, arena), saved };
    copyVertices(numbered);
    copyFaces(numbered, arena);
    saveTile(saved, prefix, tile.index);
    const bins = Partition.load(source.partition).cells;
    lend(
      numbered,
      new RunWriter(loansPrefix(prefix, tile.index), { words: LOAN.words, bins, capacity: lentCorners }, arena),
    );
    return { counts, ...boxEnds(boxAround(saved.positions, { from: 0, to: counts.vertices })), repairs };
  },
};

interface Numbered {
  tile: Tile;
  links: Links;
  /** Per vertex of `tile`, its number in `saved`. */
  numbers: Int32Array;
  edgeUses: Int32Array;
  saved: SavedTile;
}

function numberVertices(tile: Tile, arena: Arena): { counts: TileCounts; numbers: Int32Array; lentCorners: number } {
  const { corners, owners, index } = tile;
  const numbers = arena.int32(tile.vertices).fill(UNNUMBERED);
  const vertices = numberOwnVertices(tile, numbers, arena);
  let [faces, borrowedVertices, borrowedCorners, lentCorners] = [0, 0, 0, 0];
  for (let face = 0; face < tile.faces; face++) {
    const own = faceOwner(tile, face) === index;
    if (own) faces++;
    if (!isShared(tile, face)) continue;
    for (let use = 3 * face; use < 3 * face + 3; use++) {
      const vertex = corners[use];
      if (!own && owners[vertex] === index) lentCorners++;
      if (!own || owners[vertex] === index) continue;
      borrowedCorners++;
      if (numbers[vertex] === UNNUMBERED) numbers[vertex] = vertices + borrowedVertices++;
    }
  }
  return { counts: { vertices, faces, borrowedVertices, borrowedCorners }, numbers, lentCorners };
}

function numberOwnVertices({ vertices, positions, owners, index }: Tile, numbers: Int32Array, arena: Arena): number {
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
function countEdgeUses({ faces }: Tile, links: Links, arena: Arena): Int32Array {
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

/** The mean of the colours that `picks[from]` up to `picks[to]` name. */
function meanColour(colours: Uint32Array, picks: Int32Array, from: number, to: number): number {
  let red = 0,
    green = 0,
    blue = 0;
  for (let at = from; at < to; at++) {
    const colour = colours[picks[at]];
    red += colour & 255;
    green += (colour >> 8) & 255;
    blue += (colour >> 16) & 255;
  }
  return (
    Math.round(red / (to - from)) | (Math.round(green / (to - from)) << 8) | (Math.round(blue / (to - from)) << 16)
  );
}

function copyVertices({ tile, links: { starts, uses, flags }, numbers, saved }: Numbered): void {
  for (let vertex = 0; vertex < tile.vertices; vertex++) {
    const number = numbers[vertex];
    if (number === UNNUMBERED) continue;
    copyPoint(tile.positions, 3 * vertex, saved.positions, 3 * number);
    saved.valences[number] = starts[vertex + 1] - starts[vertex];
    saved.vertexFlags[number] = flags[vertex];
    if (saved.colours.length > 0)
      saved.colours[number] = meanColour(tile.colours, uses, starts[vertex], starts[vertex + 1]);
  }
}

/** A counting sort of the tile's own faces by their greatest vertex. */
function copyFaces({ tile, numbers, edgeUses, saved }: Numbered, arena: Arena): void {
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
  const faceUses = new Int32Array(3);
  for (let face = 0, borrowed = 0; face < faces; face++) {
    if (greatest[face] === UNNUMBERED) continue;
    const number = next[greatest[face]]++;
    for (let corner = 0; corner < 3; corner++) {
      const use = (faceUses[corner] = 3 * face + corner);
      saved.corners[3 * number + corner] = numbers[corners[use]];
      saved.edgeUses[3 * number + corner] = edgeUses[use];
      if (owners[corners[use]] === index) continue;
      saved.borrowed[borrowed] = 3 * number + corner;
      saved.lenders[borrowed++] = owners[corners[use]];
    }
    if (saved.faceColours.length > 0) saved.faceColours[number] = meanColour(tile.colours, faceUses, 0, 3);
  }
  arena.release(mark);
}

function lend({ tile, numbers, edgeUses, saved }: Numbered, loans: RunWriter): void {
  const { faces, corners, owners, index } = tile;
  const { records } = loans;
  for (let face = 0; face < faces; face++) {
    const borrower = faceOwner(tile, face);
    if (borrower === index) continue;
    for (let use = 3 * face; use < 3 * face + 3; use++) {
      if (owners[corners[use]] !== index) continue;
      const at = loans.reserve(borrower);
      const number = numbers[corners[use]];
      records[at + LOAN.number] = number;
      records[at + LOAN.valence] = saved.valences[number];
      records[at + LOAN.flags] = saved.vertexFlags[number];
      records[at + LOAN.colour] = saved.colours.length > 0 ? saved.colours[number] : 0;
      records[at + LOAN.edgeUses] = edgeUses[use];
    }
  }
  loans.finish();
}
