import { setImmediate } from 'node:timers/promises';
import { runInThisContext } from 'node:vm';
import { OctolodError } from '../errors/index.js';
import { Arena } from './arena.js';
import { guardingFiles } from './files.js';
import { throttled } from './progress.js';
import type { TaskKind, TaskRunner } from './task.js';

const TASK_KEY = 'octolod.task';

/**
 * Runs tasks on the calling thread, which saves the memory of a second JavaScript engine and its copy of the code.
 * Ctrl-C stops a task at once, even within its progress callback. Timers and other signals are served only between
 * tasks.
 */
export class InlineRunner implements TaskRunner {
  readonly concurrency = 1;
  private readonly arena: Arena;
  /** Settles when the last task submitted has. */
  private queue: Promise<unknown> = Promise.resolve();
  private closed = false;

  constructor(arenaBytes: number) {
    this.arena = new Arena(arenaBytes, { forKernels: true });
  }

  run<Input, Result>(
    kind: TaskKind<Input, Result>,
    input: Input,
    onProgress: (fraction: number) => void = () => undefined,
  ): Promise<Result> {
    const result = this.queue.then(async () => {
      await setImmediate();
      if (this.closed) throw new OctolodError('aborted', 'stopped');
      this.arena.release(0);
      const progress = throttled(onProgress);
      return guardingFiles(() => untilCtrlC(() => kind.run(input, { arena: this.arena, progress })));
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.queue;
  }
}

/** A listener for SIGINT would have to wait for the event loop, but a script of `vm` can be ended from outside. */
function untilCtrlC<Result>(task: () => Result): Result {
  if (process.listenerCount('SIGINT') === 0) return task();
  Reflect.set(globalThis, Symbol.for(TASK_KEY), task);
  try {
    return runInThisContext(`globalThis[Symbol.for('${TASK_KEY}')]()`, {
      breakOnSigint: true,
      displayErrors: false,
    }) as Result;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_SCRIPT_EXECUTION_INTERRUPTED') throw error;
    process.emit('SIGINT', 'SIGINT');
    throw new OctolodError('aborted', 'stopped');
  } finally {
    Reflect.deleteProperty(globalThis, Symbol.for(TASK_KEY));
  }
}
