import { DEFAULT_MEMORY, SMALLEST_MEMORY } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';

/** Resident megabytes that BullMQ, its Redis client and the schemas add to a process. */
const QUEUE_OVERHEAD = 64;

/** What is left of a `memory` budget once the queue has its share. */
export function memoryBesideQueue(memory = DEFAULT_MEMORY): number {
  const least = SMALLEST_MEMORY + QUEUE_OVERHEAD;
  if (memory < least)
    throw new OctolodError(
      'usage',
      `a memory budget of ${memory} MB is too small to honour with Redis: give --memory ${least} or more`,
    );
  return memory - QUEUE_OVERHEAD;
}
