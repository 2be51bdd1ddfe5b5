import { RECORD_BYTES, RECORDS, RELEASED, RUN_CORNERS, TAKEN, VERTEX_POOL } from '../boundary-layout.js';

/** Hands out slots, and reuses them from the run after the one that released them. */
@unmanaged
export class SlotPool {
  /** How many slots there are. */
  made: i32;
  freeCount: i32;
  /** The lengths of the last run's lists. */
  takenCount: i32;
  releasedCount: i32;
  /** Only for vertices: how many of the block's have been used so far. */
  seen: i32;
}

/** The address of a place in a pool's stack of free slots. */
export function freeAt(pool: usize, place: i32): usize {
  return RECORDS + RECORD_BYTES * place + (pool === VERTEX_POOL ? 8 : 12);
}

/** Takes back what the last run released, and returns how many slots are free, which is enough for every corner. */
export function startRun(at: usize): i32 {
  const pool = changetype<SlotPool>(at),
    released = pool.releasedCount;
  let free = pool.freeCount;
  while (free + released < RUN_CORNERS) store<i32>(freeAt(at, free++), pool.made++);
  for (let i = 0; i < released; i++) store<i32>(freeAt(at, free++), load<i32>(at + 4 * i, RELEASED));
  return (pool.freeCount = free);
}

/** Lists the slots that the run took, for the host to clear their data. */
export function finishRun(at: usize, free: i32, released: i32): void {
  const pool = changetype<SlotPool>(at),
    taken = pool.freeCount - free;
  for (let i = 0; i < taken; i++) store<i32>(at + 4 * i, load<i32>(freeAt(at, free + i)), TAKEN);
  pool.takenCount = taken;
  pool.freeCount = free;
  pool.releasedCount = released;
}
