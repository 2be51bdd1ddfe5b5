import { LAST_USE } from '../../mesh-io/index.js';
import {
  ASSIGNED,
  CORNERS,
  FLAGS,
  INDICES,
  IS_NEW,
  RELEASED,
  RUN_CORNERS,
  SLOT_OF,
  VERTEX_POOL,
} from '../boundary-layout.js';
import { carryVertex, takeVertex } from './host.js';
import { finishRun, freeAt, SlotPool, startRun } from './slot-pool.js';

/**
 * Assigns slots to the corners of the block's triangles from `from` up to `to`. Returns −1, or the corner in the block
 * whose vertex comes after its last use.
 */
export function enterVertices(from: i32, to: i32, firstIndex: u32): i32 {
  const pool = changetype<SlotPool>(VERTEX_POOL);
  let free = startRun(VERTEX_POOL),
    released = 0,
    seen = pool.seen;
  memory.fill(IS_NEW, 0, RUN_CORNERS);
  for (let triangle = from, at = 0, corner = 3 * from; triangle < to; triangle++) {
    let lastUses = u32(load<u16>(2 * triangle, FLAGS)) / LAST_USE;
    for (const end = at + 3; at < end; at++, corner++, lastUses >>= 1) {
      const vertex = i32(load<u16>(2 * corner, CORNERS));
      let slot = load<i32>(4 * vertex, SLOT_OF);
      if (vertex === seen) {
        const index = load<u32>(4 * seen++, INDICES);
        slot = index >= firstIndex ? load<i32>(freeAt(VERTEX_POOL, --free)) : takeVertex(index);
        store<u8>(at, i32(index >= firstIndex), IS_NEW);
      }
      if (slot < 0) return corner;
      // Last uses follow no pattern, so arithmetic stands in for a branch.
      const isLast = i32(lastUses & 1);
      store<i32>(4 * at, slot, VERTEX_POOL + ASSIGNED);
      store<i32>(4 * released, slot, VERTEX_POOL + RELEASED);
      released += isLast;
      store<i32>(4 * vertex, slot | -isLast, SLOT_OF);
    }
  }
  pool.seen = seen;
  finishRun(VERTEX_POOL, free, released);
  return -1;
}

export function leaveBlock(): void {
  const pool = changetype<SlotPool>(VERTEX_POOL);
  for (let at = 0; at < 4 * pool.seen; at += 4)
    if (load<i32>(at, SLOT_OF) >= 0) carryVertex(load<u32>(at, INDICES), load<i32>(at, SLOT_OF));
  pool.seen = 0;
}
