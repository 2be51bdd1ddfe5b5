import { planBudget, runsInline, type Budget, type BudgetOptions } from './budget.js';
import { ThreadPool } from './thread-pool.js';

let early: ThreadPool | undefined;

/**
 * Boots the threads of the job that `work` will start with this budget, while `work` is still loading its code. A
 * thread takes about as long to boot as a command does to load.
 *
 * @example
 * await withEarlyThreads(options, async () => (await import('./build.js')).build(inputs, output, options));
 */
export async function withEarlyThreads<Result>(options: BudgetOptions, work: () => Promise<Result>): Promise<Result> {
  const budget = planBudget(options);
  if (!runsInline(budget, { shortTasks: true })) (early = new ThreadPool(budget)).warm();
  try {
    return await work();
  } finally {
    const unused = early;
    early = undefined;
    await unused?.close();
  }
}

/** The threads that were booted early, if they suit the budget, or else new ones. */
export function threadsFor(budget: Budget): ThreadPool {
  const pool = early;
  if (pool?.budget.threads !== budget.threads || pool.budget.arenaBytes !== budget.arenaBytes)
    return new ThreadPool(budget);
  early = undefined;
  return pool;
}
