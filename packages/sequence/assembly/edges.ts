// The edges that have entered and not yet left. Nearly every vertex is the tail of just one, which its record holds.
import { ENTERING_EDGE, LEAVING_EDGE } from '../../mesh-io/index.js';
import { ASSIGNED, EDGE_POOL, FLAGS, RECORD_BYTES, RECORDS, RELEASED, VERTEX_POOL } from '../boundary-layout.js';
import { keepEdge, takeEdge } from './host.js';
import { finishRun, freeAt, startRun } from './slot-pool.js';

/**
 * Assigns slots to the sides of the triangles that `enterVertices` has just done. Returns −1, or the side in the block
 * that leaves without having entered.
 */
export function enterEdges(from: i32, to: i32): i32 {
  let free = startRun(EDGE_POOL),
    released = 0;
  for (let triangle = from, at = 0; triangle < to; triangle++) {
    const first = load<i32>(4 * at, VERTEX_POOL + ASSIGNED);
    let edges = i32(load<u16>(2 * triangle, FLAGS));
    for (let last = at + 2, tail = first; at <= last; at++, edges >>= 2) {
      const edge = edges & 3,
        head = at === last ? first : load<i32>(4 * at, VERTEX_POOL + ASSIGNED + 4);
      // Entering and leaving follow no pattern, so a mask stands in for a branch. An edge that enters needs its tail's
      // record to be empty. One that leaves needs its head's record to hold the opposite edge.
      const leaves = -(edge & LEAVING_EDGE),
        record = RECORD_BYTES * (tail ^ ((tail ^ head) & leaves));
      let slot = load<i32>(freeAt(EDGE_POOL, free - 1));
      if (edge <= LEAVING_EDGE && load<i32>(record, RECORDS) === ((tail + 1) & leaves)) {
        slot ^= (slot ^ load<i32>(record, RECORDS + 4)) & leaves;
        store<i32>(record, (head + 1) & ~leaves, RECORDS);
        store<i32>(record, slot, RECORDS + 4);
        store<i32>(4 * released, slot, EDGE_POOL + RELEASED);
        free += ~leaves;
        released -= leaves;
      } else {
        if (edge === LEAVING_EDGE) slot = takeEdge(head, tail);
        else free--;
        if (slot < 0) return 3 * from + at;
        if (edge === ENTERING_EDGE) keepEdge(tail, head, slot);
        else store<i32>(4 * released++, slot, EDGE_POOL + RELEASED);
      }
      store<i32>(4 * at, slot, EDGE_POOL + ASSIGNED);
      tail = head;
    }
  }
  finishRun(EDGE_POOL, free, released);
  return -1;
}
