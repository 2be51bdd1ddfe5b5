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
import { family, NOT_SEATED, seatAfter, seatChildren, seated, seatOf, seatsBetween } from './family.js';
import { APEX, FIRST_SEAT, LEFT_OVER, OUTER_CORNER, SPELLED_SEAT, WALK } from './models.js';
import { codeBelow, codeSmall } from './number-coding.js';
import { codeOutsideLeaf } from './outside-coding.js';
import { page } from './page-arrays.js';
import { addHeld, attach, Corner, mesh, vertexAt } from './page-mesh.js';
import { codeSymbol } from './range-coder.js';
import {
  countLeftOver,
  listRevealed,
  NONE,
  Revealed,
  takeLeftOver,
  takeToNeighbour,
  takeWithin,
  vertexOver,
  NOT_REVEALED,
} from './revealed.js';
import { ENCODING, expect } from './side.js';
import type { Triangle } from './tree.js';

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
  after: i32;
  before: i32;
  /** The next sector with the same `before`. That vertex's mark is the first. */
  alike: i32;
}

let sectors: usize = 0;
let sectorCount = 0;
let unwalked = 0;
/** One bit for each seat that has a triangle so far. */
let usedSeats = 0;
/** Bit 8a + b: a triangle has the edge from seat b to seat a, and none yet has it from a to b. */
let openEdges: u64 = 0;

export function startExpansions(): void {
  sectors = allocate(offsetof<Sector>() * mesh.capacity);
}

/** `triangles` is the encoder's list of those that the node reveals. */
export function codeExpansion(node: i32, triangles: Triangle): void {
  seatChildren(node);
  if (ENCODING) listRevealed(triangles);
  listSectors(node);
  usedSeats = 0;
  openEdges = 0;
  for (let first = 0; unwalked > 0; first++) if (sectorAt(first).corner) codeWalk(sectorAt(first));
  for (let at = 0; at < sectorCount; at++) vertexAt(sectorAt(at).before).mark = NONE;
  while (openEdges !== 0) codeHoleTriangle();
  const model = LEFT_OVER + i32(popcnt(usedSeats) < family.size);
  for (let left = codeSmall(model, ENCODING ? countLeftOver() : 0); left > 0; left--) spellTriangle();
}

function sectorAt(index: i32): Sector {
  return element<Sector>(sectors, index);
}

function listSectors(node: i32): void {
  let count = 0;
  for (let corner = vertexAt(node).corners; corner; corner = corner.link, count++) {
    const sector = sectorAt(count),
      before = corner.previous.vertex;
    sector.corner = corner;
    sector.after = corner.next.vertex;
    sector.before = before;
    sector.alike = vertexAt(before).mark;
    vertexAt(before).mark = count;
  }
  sectorCount = unwalked = count;
}

/** The first sector not yet walked that has this vertex before it. */
function takeSectorFrom(vertex: i32): i32 {
  let index = vertexAt(vertex).mark;
  while (index !== NONE && !sectorAt(index).corner) index = sectorAt(index).alike;
  vertexAt(vertex).mark = index;
  return index;
}

function giveSector(sector: Sector, seat: i32): void {
  attach(sector.corner, seated[seat]);
  sector.corner = changetype<Corner>(0);
  unwalked--;
}

/** From sector to sector across their shared neighbours, until it is back at the start or meets a border. */
function codeWalk(start: Sector): void {
  const home = codeSymbol(FIRST_SEAT + min(family.size, 5) - 1, ENCODING ? seatOf(start.corner.leaf) : 0);
  expect(home < family.size, 'a corner goes to a child that is not there');
  usedSeats |= 1 << home;
  giveSector(start, home);
  // `stays` counts the sectors since the seat last changed.
  for (let neighbour = start.after, seat = home, stays = 1; ; stays++) {
    const closes = neighbour === start.before,
      index = closes ? 0 : takeSectorFrom(neighbour);
    if (index === NONE) return;
    const sector = sectorAt(index),
      goal = ENCODING && !closes ? seatOf(sector.corner.leaf) : home;
    for (let jumped = false; !jumped && !(closes && seat === home); stays = 0) {
      const triangle = ENCODING ? takeToNeighbour(seat, neighbour, goal) : NOT_REVEALED;
      let step = 0;
      if (ENCODING)
        step = triangle
          ? seatsBetween(seat, triangle.secondSeat)
          : seat === goal
            ? STAY
            : JUMP + seatsBetween(seat, goal);
      const unused = family.size - popcnt(usedSeats),
        progress = min(unused + 1, 4) - (i32(unused === 0) & i32(seat === home));
      step = codeSymbol(WALK + 15 * progress + 3 * select(0, min(unwalked, 4), closes) + min(stays, 2), step);
      if (step === STAY) break;
      expect(step !== JUMP && (step & 7) < family.size, 'a corner goes to a child that is not there');
      const to = seatAfter(seat, step & 7);
      jumped = step > JUMP;
      if (!jumped) addTriangle(seat, to, neighbour, triangle);
      usedSeats |= 1 << to;
      seat = to;
    }
    if (closes) return;
    giveSector(sector, seat);
    neighbour = sector.after;
  }
}

function addEdge(from: i32, to: i32): void {
  const closed = openEdges & (u64(1) << (8 * from + to));
  openEdges = (openEdges ^ closed) | (u64(closed === 0) << (8 * to + from));
}

/** From two seats to any vertex. */
function addTriangle(first: i32, second: i32, third: i32, source: Revealed): void {
  const triangle = addHeld();
  attach(triangle.corner(0), seated[first]);
  attach(triangle.corner(1), seated[second]);
  attach(triangle.corner(2), third);
  triangle.corner(0).leaf = ENCODING ? source.firstLeaf : 0;
  triangle.corner(1).leaf = ENCODING ? source.secondLeaf : 0;
  triangle.corner(2).leaf = ENCODING ? source.thirdLeaf : 0;
  if (ENCODING) triangle.origin = changetype<i32>(source.source);
  if (third === mesh.outside) triangle.corner(2).leaf = codeOutsideLeaf(triangle.corner(2).leaf);
  addEdge(first, second);
}

/** Covers the first open edge. The likely apex is where the hole's rim goes next. */
function codeHoleTriangle(): void {
  const edge = i32(ctz(openEdges)),
    first = edge >> 3,
    second = edge & 7;
  const likely = ctz(i32(openEdges >> (8 * second)) & 255) & 7,
    triangle = ENCODING ? takeWithin(first, second) : NOT_REVEALED;
  const model =
    APEX + 4 * i32(popcnt(usedSeats) < family.size) + min(i32(popcnt(openEdges)), 5) - 2 + i32(popcnt(openEdges) === 1);
  const step = codeSymbol(model, triangle ? seatsBetween(likely, triangle.thirdSeat) : NO_APEX);
  if (step === NO_APEX) {
    openEdges &= openEdges - 1;
    return;
  }
  const apex = seatAfter(likely, step);
  expect(step < family.size && apex !== first && apex !== second, 'a triangle has an impossible corner');
  addTriangle(first, second, seated[apex], triangle);
  addEdge(second, apex);
  addEdge(apex, first);
  usedSeats |= 1 << apex;
}

function spellTriangle(): void {
  const triangle = ENCODING ? takeLeftOver() : NOT_REVEALED;
  const first = i32(codeBelow(family.size, ENCODING ? triangle.firstSeat : 0));
  const steps = codeSymbol(SPELLED_SEAT, ENCODING ? seatsBetween(first, triangle.secondSeat) : 0);
  expect(steps > 0 && steps < family.size, 'a triangle has an impossible corner');
  const second = seatAfter(first, steps),
    third = codeThirdCorner(triangle);
  expect(third !== seated[first] && third !== seated[second], 'a triangle has an impossible corner');
  addTriangle(first, second, third, triangle);
}

/** A sector's two neighbours count as 2i and 2i + 1. */
function neighbourAt(index: i32): i32 {
  return index & 1 ? sectorAt(index >> 1).before : sectorAt(index >> 1).after;
}

function codeThirdCorner(triangle: Revealed): i32 {
  /** More would make the search slow, where thousands of triangles meet. */
  const neighbours = min(2 * sectorCount, 64);
  let kind = ENCODING ? triangle.thirdSeat : 0,
    vertex = 0,
    index = 0;
  if (ENCODING && kind === NOT_SEATED) {
    vertex = vertexOver(triangle.thirdLeaf);
    while (index < neighbours && neighbourAt(index) !== vertex) index++;
    kind = vertex === mesh.outside ? OUTSIDE : index < neighbours ? NEIGHBOUR : ANY_VERTEX;
  }
  kind = codeSymbol(OUTER_CORNER, kind);
  if (kind < family.size) return seated[kind];
  if (kind === OUTSIDE) return mesh.outside;
  if (kind === NEIGHBOUR && neighbours > 0) return neighbourAt(i32(codeBelow(neighbours, index)));
  vertex = i32(codeBelow(mesh.vertexCount, vertex));
  // It must have appeared, and not have been expanded.
  const isCurrent =
    vertex > family.node ? vertex < family.firstChild || vertex > mesh.outside : page.firstChild[vertex] === 0;
  expect(kind === ANY_VERTEX && isCurrent, 'a triangle has an impossible corner');
  return vertex;
}
