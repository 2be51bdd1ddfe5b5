// How an expansion changes the page's mesh. Where the mesh is a surface, the node's triangles form a ring. A walk
// around it gives each of them to a child, and crosses a new triangle wherever the child changes:
//
//        p ----- q              p ------- q         a, b: children
//        | \   / |              | \  +  / |         +: new triangles
//        |  node |      →       |  a - b  |
//        | /   \ |              | /  +  \ |         With three children or more, the walk leaves
//        s ----- r              s ------- r         a hole between them, which is filled next.
//
// Any triangle that fits neither step, as at a border or where the mesh is no surface, is then spelled out.
import { allocate, element } from '../../geometry/index.js';
import { family, NOT_SEATED, seatAfter, seatChildren, seatedAt, seatOf, seatsBetween } from './family.js';
import { APEX, FIRST_SEAT, LEFT_OVER, OUTER_CORNER, SPELLED_SEAT, WALK } from './models.js';
import { codeBelow, codeSmall } from './number-coding.js';
import { codeOutsideLeaf } from './outside-coding.js';
import { page } from './page-arrays.js';
import { addHeld, attach, Corner, mesh, Vertex, vertexAt } from './page-mesh.js';
import { codeSymbol } from './range-coder.js';
import {
  countLeftOver,
  listRevealed,
  Revealed,
  takeLeftOver,
  takeToNeighbour,
  takeWithin,
  vertexOver,
  NOT_REVEALED,
} from './revealed.js';
import { ENCODING, expect } from './side.js';
import type { TriangleRow } from './tree.js';

// A step of the walk is `STAY`, or how many seats it goes on across a new triangle, or `JUMP` plus that across none.
const STAY = 0;
const JUMP = 8;
/** In place of the apex of a triangle in the hole. */
const NO_APEX = 8;
// After the eight seats, the kinds of third corner that a triangle can be spelled out with.
const OUTSIDE = 8;
const NEIGHBOUR = 9;
const ANY_VERTEX = 10;

/** A triangle at the node: node, after, before. */
@unmanaged
class Sector {
  /** Cleared once the walk has been here. */
  corner: Corner;
  after: Vertex;
  before: Vertex;
  /** The next sector with the same `before`, as a mark. That vertex's mark is the first. */
  alike: i32;
  /** For the encoder: the seat that takes the corner. */
  seat: i32;
}

@unmanaged
class Expansion {
  /** Bit 8a + b: a triangle has the edge from seat b to seat a, and none yet has it from a to b. */
  openEdges: u64;
  sectors: usize;
  sectorCount: i32;
  /** A mark is this plus a sector's index. It only rises, so the marks of earlier expansions need no clearing. */
  firstMark: i32;
  unwalked: i32;
  /** One bit for each seat that has a triangle so far. */
  usedSeats: i32;
}

const expansion = changetype<Expansion>(memory.data(i32(offsetof<Expansion>()), 8));
const NO_SECTOR = changetype<Sector>(0);

export function startExpansions(): void {
  expansion.sectors = allocate(offsetof<Sector>() * mesh.capacity);
  expansion.firstMark = 1;
  expansion.sectorCount = 0;
}

/** `triangles` is the encoder's list of those that the node reveals. */
export function codeExpansion(node: i32, triangles: TriangleRow): void {
  seatChildren(node);
  if (ENCODING) listRevealed(triangles);
  listSectors(node);
  expansion.usedSeats = 0;
  expansion.openEdges = 0;
  for (let first = 0; expansion.unwalked > 0; first++) if (sectorAt(first).corner) codeWalk(sectorAt(first));
  while (expansion.openEdges !== 0) codeHoleTriangle();
  const model = LEFT_OVER + i32(unusedSeats() > 0);
  for (let left = codeSmall(model, ENCODING ? countLeftOver() : 0); left > 0; left--) spellTriangle();
}

function unusedSeats(): i32 {
  return family.size - popcnt(expansion.usedSeats);
}

function sectorAt(index: i32): Sector {
  return element<Sector>(expansion.sectors, index);
}

function listSectors(node: i32): void {
  const firstMark = (expansion.firstMark += expansion.sectorCount);
  let count = 0;
  for (let corner = vertexAt(node).corners; corner; corner = corner.link, count++) {
    const sector = sectorAt(count),
      before = corner.previous.vertex;
    sector.corner = corner;
    sector.after = corner.next.vertex;
    sector.before = before;
    sector.alike = before.mark;
    if (ENCODING) sector.seat = seatOf(corner.leaf);
    before.mark = firstMark + count;
  }
  expansion.sectorCount = expansion.unwalked = count;
}

/** Takes the first sector not yet walked that has this vertex before it. */
function takeSectorFrom(neighbour: Vertex): Sector {
  let sector: Sector;
  do {
    const index = neighbour.mark - expansion.firstMark;
    if (index < 0) return NO_SECTOR;
    sector = sectorAt(index);
    neighbour.mark = sector.alike;
  } while (!sector.corner);
  return sector;
}

function giveSector(sector: Sector, seat: i32): void {
  attach(sector.corner, seatedAt(seat));
  sector.corner = changetype<Corner>(0);
  expansion.unwalked--;
}

/** The walk's models, by how far it has got: they change only when it takes another seat. */
function walkModels(seat: i32, home: i32): i32 {
  const unused = unusedSeats();
  return WALK + 15 * (min(unused + 1, 4) - (i32(unused === 0) & i32(seat === home)));
}

/** From sector to sector across their shared neighbours, until it is back at the start or meets a border. */
function codeWalk(start: Sector): void {
  const home = codeSymbol(FIRST_SEAT + min(family.size, 5) - 1, start.seat);
  expect(home < family.size, 'a corner goes to a child that is not there');
  expansion.usedSeats |= 1 << home;
  giveSector(start, home);
  // `stays` counts the sectors since the seat last changed, up to 2.
  for (let neighbour = start.after, seat = home, models = walkModels(home, home), stays = 1; ;) {
    const closes = neighbour === start.before,
      sector = closes ? start : takeSectorFrom(neighbour);
    if (!sector) return;
    const waiting = closes ? 0 : 3 * min(expansion.unwalked, 4),
      goal = sector.seat;
    while ((i32(closes) & i32(seat === home)) === 0) {
      const triangle = ENCODING ? takeToNeighbour(seat, neighbour, goal) : NOT_REVEALED;
      let step = STAY;
      if (triangle) step = seatsBetween(seat, triangle.seat(1));
      else if (ENCODING && seat !== goal) step = JUMP + seatsBetween(seat, goal);
      step = codeSymbol(models + waiting + stays, step);
      if (step === STAY) break;
      expect(step !== JUMP && (step & 7) < family.size, 'a corner goes to a child that is not there');
      const to = seatAfter(seat, step & 7);
      if (step < JUMP) addTriangle(seat, to, neighbour, triangle);
      expansion.usedSeats |= 1 << to;
      seat = to;
      models = walkModels(seat, home);
      stays = 0;
      if (step > JUMP) break;
    }
    if (closes) return;
    giveSector(sector, seat);
    neighbour = sector.after;
    stays = min(stays + 1, 2);
  }
}

function addEdge(from: i32, to: i32): void {
  const closed = expansion.openEdges & (u64(1) << (8 * from + to));
  expansion.openEdges = (expansion.openEdges ^ closed) | (u64(closed === 0) << (8 * to + from));
}

/** From two seats to any vertex. */
function addTriangle(first: i32, second: i32, third: Vertex, source: Revealed): void {
  const triangle = addHeld();
  attach(triangle.corner(0), seatedAt(first));
  attach(triangle.corner(1), seatedAt(second));
  attach(triangle.corner(2), third);
  triangle.corner(0).leaf = ENCODING ? source.leaf(0) : 0;
  triangle.corner(1).leaf = ENCODING ? source.leaf(1) : 0;
  triangle.corner(2).leaf = ENCODING ? source.leaf(2) : 0;
  if (ENCODING) triangle.origin = changetype<i32>(source.source);
  if (third === mesh.outside) triangle.corner(2).leaf = codeOutsideLeaf(triangle.corner(2).leaf);
  addEdge(first, second);
}

/** Covers the first open edge. The likely apex is where the hole's rim goes next. */
function codeHoleTriangle(): void {
  const edge = i32(ctz(expansion.openEdges)),
    first = edge >> 3,
    second = edge & 7;
  const likely = ctz(i32(expansion.openEdges >> (8 * second)) & 255) & 7,
    triangle = ENCODING ? takeWithin(first, second) : NOT_REVEALED;
  const model =
    APEX +
    4 * i32(unusedSeats() > 0) +
    min(i32(popcnt(expansion.openEdges)), 5) -
    2 +
    i32(popcnt(expansion.openEdges) === 1);
  const step = codeSymbol(model, triangle ? seatsBetween(likely, triangle.seat(2)) : NO_APEX);
  if (step === NO_APEX) {
    expansion.openEdges &= expansion.openEdges - 1;
    return;
  }
  const apex = seatAfter(likely, step);
  expect(step < family.size && apex !== first && apex !== second, 'a triangle has an impossible corner');
  addTriangle(first, second, seatedAt(apex), triangle);
  addEdge(second, apex);
  addEdge(apex, first);
  expansion.usedSeats |= 1 << apex;
}

function spellTriangle(): void {
  const triangle = ENCODING ? takeLeftOver() : NOT_REVEALED;
  const first = i32(codeBelow(family.size, ENCODING ? triangle.seat(0) : 0));
  const steps = codeSymbol(SPELLED_SEAT, ENCODING ? seatsBetween(first, triangle.seat(1)) : 0);
  expect(steps > 0 && steps < family.size, 'a triangle has an impossible corner');
  const second = seatAfter(first, steps),
    third = codeThirdCorner(triangle);
  expect(third !== seatedAt(first) && third !== seatedAt(second), 'a triangle has an impossible corner');
  addTriangle(first, second, third, triangle);
}

/** A sector's two neighbours count as 2i and 2i + 1. */
function neighbourAt(index: i32): Vertex {
  return index & 1 ? sectorAt(index >> 1).before : sectorAt(index >> 1).after;
}

function codeThirdCorner(triangle: Revealed): Vertex {
  /** More would make the search slow, where thousands of triangles meet. */
  const neighbours = min(2 * expansion.sectorCount, 64);
  let kind = ENCODING ? triangle.seat(2) : 0,
    vertex = 0,
    index = 0;
  if (ENCODING && kind === NOT_SEATED) {
    vertex = vertexOver(triangle.leaf(2));
    while (index < neighbours && neighbourAt(index) !== vertexAt(vertex)) index++;
    kind = vertex === page.nodeCount ? OUTSIDE : index < neighbours ? NEIGHBOUR : ANY_VERTEX;
  }
  kind = codeSymbol(OUTER_CORNER, kind);
  if (kind < family.size) return seatedAt(kind);
  if (kind === OUTSIDE) return mesh.outside;
  if (kind === NEIGHBOUR && neighbours > 0) return neighbourAt(i32(codeBelow(neighbours, index)));
  vertex = i32(codeBelow(mesh.vertexCount, vertex));
  // It must have appeared, and not have been expanded.
  const isCurrent =
    vertex > family.node ? vertex < family.firstChild || vertex > page.nodeCount : page.firstChild[vertex] === 0;
  expect(kind === ANY_VERTEX && isCurrent, 'a triangle has an impossible corner');
  return vertexAt(vertex);
}
