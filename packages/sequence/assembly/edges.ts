// Pairs each leaving edge with the edge that entered, which runs the other way. That is nearly always the latest open
// edge out of its vertex.
import { ENTERING_EDGE, LEAVING_EDGE } from '../../mesh-io/index.js';
import { CORNERS, EDGE_LINKS, EDGE_SLOTS, FLAGS, INDICES, LATEST_EDGES } from '../boundary-layout.js';
import { setCrossing } from './crossings.js';

/** Ends a list. Its link, the 8 bytes before `EDGE_LINKS`, has a head that matches no vertex. */
const NONE = -1;

let slotCount = 0;
let arrivals = 0;

/** How many slots the block's edges have. */
export function edgeCount(): i32 {
  return slotCount;
}

/** Gives every side a slot. Lists the edges that must have entered in earlier blocks, and returns how many. */
export function enterEdges(triangles: i32, vertices: i32): i32 {
  memory.fill(LATEST_EDGES, u8(NONE), 4 * vertices);
  store<i32>(EDGE_LINKS + 8 * NONE, NONE);
  arrivals = 0;
  let free = 0;
  for (let triangle = 0, corner = 0; triangle < triangles; triangle++, corner += 3) {
    const edges = i32(load<u16>(2 * triangle, FLAGS)),
      a = i32(load<u16>(2 * corner, CORNERS)),
      b = i32(load<u16>(2 * corner, CORNERS + 2)),
      c = i32(load<u16>(2 * corner, CORNERS + 4));
    // Nearly every triangle is reached across its first side, so this branch is well predicted.
    if ((edges & 3) === LEAVING_EDGE) free = enterSide(corner, LEAVING_EDGE, a, b, free);
    else free = enterRareSide(corner, edges & 3, a, b, free);
    free = enterSide(corner + 1, (edges >> 2) & 3, b, c, free);
    free = enterSide(corner + 2, (edges >> 4) & 3, c, a, free);
  }
  slotCount = free;
  return arrivals;
}

/** `free` is the next slot. Returns what it is afterwards. */
function enterSide(side: i32, edge: i32, tail: i32, head: i32, free: i32): i32 {
  // Entering and leaving follow no pattern, so a mask stands in for a branch.
  const leaves = -(edge & LEAVING_EDGE),
    list = 4 * select(head, tail, leaves),
    latest = load<i32>(list, LATEST_EDGES),
    link = EDGE_LINKS + 8 * latest;
  if ((((load<i32>(link) ^ tail) & leaves) | (edge >> 1)) !== 0) {
    free = enterRareSide(side, edge, tail, head, free);
  } else {
    store<i32>(8 * free, head, EDGE_LINKS);
    store<i32>(8 * free, latest, EDGE_LINKS + 4);
    store<i32>(list, select(load<i32>(link, 4), free, leaves), LATEST_EDGES);
    store<i32>(4 * side, select(latest, free, leaves), EDGE_SLOTS);
    free += 1 + leaves;
  }
  return free;
}

/** As `enterSide`, for any side. */
function enterRareSide(side: i32, edge: i32, tail: i32, head: i32, free: i32): i32 {
  if (edge === LEAVING_EDGE) {
    for (let at = LATEST_EDGES + 4 * head, slot: i32; (slot = load<i32>(at)) !== NONE; at = EDGE_LINKS + 8 * slot + 4) {
      if (load<i32>(8 * slot, EDGE_LINKS) !== tail) continue;
      store<i32>(at, load<i32>(8 * slot, EDGE_LINKS + 4));
      store<i32>(4 * side, slot, EDGE_SLOTS);
      return free;
    }
    setCrossing(arrivals++, free, indexOf(head), indexOf(tail));
  } else if (edge === ENTERING_EDGE) {
    store<i32>(8 * free, head, EDGE_LINKS);
    store<i32>(8 * free, load<i32>(4 * tail, LATEST_EDGES), EDGE_LINKS + 4);
    store<i32>(4 * tail, free, LATEST_EDGES);
  }
  store<i32>(4 * side, free, EDGE_SLOTS);
  return free + 1;
}

/** Lists the edges that outlast the block, and returns how many. */
export function listOpenEdges(vertices: i32): i32 {
  let count = 0;
  for (let tail = 0; tail < vertices; tail++) {
    for (let slot = load<i32>(4 * tail, LATEST_EDGES); slot !== NONE; slot = load<i32>(8 * slot, EDGE_LINKS + 4))
      setCrossing(count++, slot, indexOf(tail), indexOf(load<i32>(8 * slot, EDGE_LINKS)));
  }
  return count;
}

function indexOf(vertex: i32): u32 {
  return load<u32>(4 * vertex, INDICES);
}
