import { LAST_USE } from '../../mesh-io/index.js';
import { CORNER_INDICES, CORNERS, FLAGS, INDICES, IS_NEW, STATES, VERTEX_SLOTS } from '../boundary-layout.js';
import { setCrossing } from './crossings.js';

// A vertex's state. `UNUSED` is also what `IS_NEW` holds at its first use.
const OPEN = 0,
  UNUSED = 1,
  CLOSED = 2;

/** Starts a block. Lists the vertices that earlier blocks used, and returns how many. */
export function enterVertices(vertices: i32, firstIndex: u32): i32 {
  let count = 0;
  memory.fill(STATES, u8(UNUSED), vertices);
  for (let vertex = 0; vertex < vertices; vertex++) {
    const index = load<u32>(4 * vertex, INDICES);
    if (index >= firstIndex) continue;
    store<u8>(vertex, OPEN, STATES);
    setCrossing(count++, vertex, index, 0);
  }
  return count;
}

/** Describes every corner. Returns −1, or the first whose vertex comes after its last use. */
export function enterCorners(triangles: i32): i32 {
  for (let triangle = 0, corner = 0; triangle < triangles; triangle++, corner += 3) {
    const lastUses = u32(load<u16>(2 * triangle, FLAGS)) / LAST_USE;
    if (enterCorner(corner, lastUses & 1) === CLOSED) return corner;
    if (enterCorner(corner + 1, (lastUses >> 1) & 1) === CLOSED) return corner + 1;
    if (enterCorner(corner + 2, (lastUses >> 2) & 1) === CLOSED) return corner + 2;
  }
  return -1;
}

/** Returns the state that the vertex had. */
function enterCorner(corner: i32, isLast: i32): i32 {
  const vertex = i32(load<u16>(2 * corner, CORNERS)),
    state = i32(load<u8>(vertex, STATES));
  store<u8>(vertex, CLOSED * isLast, STATES);
  store<u8>(corner, state, IS_NEW);
  store<i32>(4 * corner, vertex, VERTEX_SLOTS);
  store<u32>(4 * corner, load<u32>(4 * vertex, INDICES), CORNER_INDICES);
  return state;
}

/** Lists the vertices that outlast the block, and returns how many. */
export function listOpenVertices(vertices: i32): i32 {
  let count = 0;
  for (let vertex = 0; vertex < vertices; vertex++)
    if (load<u8>(vertex, STATES) === OPEN) setCrossing(count++, vertex, load<u32>(4 * vertex, INDICES), 0);
  return count;
}
