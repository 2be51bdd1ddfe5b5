import { availableParallelism } from 'node:os';
import { OctolodError } from '../errors/index.js';
import { MEGABYTE } from './arena.js';

export const DEFAULT_MEMORY = 512;

const IS_LARGER_NODE = Number.parseInt(process.versions.node) >= 22;

// Resident megabytes outside the arenas: the runtime, compiled code and heaps.
const PROCESS_OVERHEAD = IS_LARGER_NODE ? 94 : 80;
const THREAD_OVERHEAD = 22;
/** Every task works in an arena of this many megabytes. */
const SMALLEST_ARENA = 44;
const LARGEST_ARENA = 4095;

/** Less than the sum of these: it needs V8 set to save memory, as the command line sets it, and see `runsInline`. */
export const SMALLEST_MEMORY = 128;

export interface BudgetOptions {
  /** Peak resident megabytes of the whole process. Default 512, at least 128. */
  memory?: number;
  /** At most this many worker threads; fewer if they would not fit. Default: one per core. */
  threads?: number;
}

export interface Budget {
  memory: number;
  threads: number;
  /** The size of each thread's arena. */
  arenaBytes: number;
  /** A limit on each thread's heap, for tasks that leave much garbage. Default: V8's. */
  heapMegabytes?: number;
}

export function planBudget({ memory = DEFAULT_MEMORY, threads = availableParallelism() }: BudgetOptions): Budget {
  if (!Number.isInteger(threads) || threads < 1)
    throw new OctolodError('usage', `threads must be a whole number from 1, not ${threads}`);
  if (!Number.isFinite(memory)) throw new OctolodError('usage', `memory must be a number of megabytes, not ${memory}`);
  if (memory < SMALLEST_MEMORY) {
    throw new OctolodError(
      'usage',
      `a memory budget of ${memory} MB is too small to honour: give --memory ${SMALLEST_MEMORY} or more`,
    );
  }
  const shared = Math.max(memory - PROCESS_OVERHEAD, THREAD_OVERHEAD + SMALLEST_ARENA);
  const fitting = Math.min(threads, Math.floor(shared / (THREAD_OVERHEAD + SMALLEST_ARENA)));
  const arena = Math.min(LARGEST_ARENA, Math.floor(shared / fitting - THREAD_OVERHEAD));
  return { memory, threads: fitting, arenaBytes: arena * MEGABYTE };
}

/** The smallest budget, in megabytes, that gives a single thread an arena of this many bytes. */
export const memoryForArena = (bytes: number): number =>
  Math.ceil(bytes / MEGABYTE) + PROCESS_OVERHEAD + THREAD_OVERHEAD;

/**
 * Whether to do without worker threads, because one would not fit. On Node 20 one nearly does, so there only a job of
 * short tasks goes without, since it can still be stopped promptly.
 */
export const runsInline = ({ memory }: Budget, { shortTasks }: { shortTasks: boolean }): boolean =>
  memory < memoryForArena(SMALLEST_ARENA * MEGABYTE) && (shortTasks || IS_LARGER_NODE);
