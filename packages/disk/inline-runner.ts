import { setImmediate } from 'node:timers/promises';
import { OctolodError } from '../errors/index.js';
import { Arena } from './arena.js';
import { guardingFiles } from './files.js';
import type { TaskKind, TaskRunner } from './task.js';

/**
 * Runs tasks on the calling thread, which saves the memory of a second JavaScript engine and its copy of the code.
 * Signals and timers are served only between tasks, so this suits only jobs whose tasks are short.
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
    progress: (fraction: number) => void = () => undefined,
  ): Promise<Result> {
    const result = this.queue.then(async () => {
      await setImmediate();
      if (this.closed) throw new OctolodError('aborted', 'stopped');
      this.arena.release(0);
      return guardingFiles(() => kind.run(input, { arena: this.arena, progress }));
    });
    this.queue = result.catch(() => undefined);
    return result;
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.queue;
  }
}
