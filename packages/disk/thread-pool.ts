import { Worker } from 'node:worker_threads';
import { OctolodError, unpackError } from '../errors/index.js';
import type { Budget } from './budget.js';
import type { TaskReply, TaskRequest } from './task-thread.js';
import type { TaskKind, TaskRunner } from './task.js';

/** Hot loops allocate nothing, so a larger young generation in V8's heap would only take from the budget. */
const YOUNG_GENERATION_MEGABYTES = 3;

interface Pending {
  request: TaskRequest;
  onProgress?: (fraction: number) => void;
  resolve: (result: unknown) => void;
  reject: (error: Error) => void;
}

/** Runs tasks on worker threads, which start when first needed. */
export class ThreadPool implements TaskRunner {
  readonly concurrency: number;
  private readonly running = new Map<Worker, Pending | undefined>();
  private readonly waiting: Pending[] = [];
  private closed = false;

  constructor(readonly budget: Budget) {
    this.concurrency = budget.threads;
  }

  run<Input, Result>(
    kind: TaskKind<Input, Result>,
    input: Input,
    onProgress?: (fraction: number) => void,
  ): Promise<Result> {
    return this.submit({ name: kind.name, module: kind.module, input }, { onProgress }) as Promise<Result>;
  }

  /** Like `run`, for a task that `signal` can stop alone. */
  submit(
    request: TaskRequest,
    { onProgress, signal }: { onProgress?: Pending['onProgress']; signal?: AbortSignal },
  ): Promise<unknown> {
    const cancel = (): void => void this.cancel(request);
    signal?.addEventListener('abort', cancel);
    return new Promise((resolve, reject) => {
      if (this.closed || signal?.aborted) throw stopped();
      this.waiting.push({ request, onProgress, resolve, reject });
      this.dispatch();
    }).finally(() => signal?.removeEventListener('abort', cancel));
  }

  /** Starts every thread now, so that they boot, and load a task's `module`, while the caller does other work. */
  warm(module?: string): void {
    while (!this.closed && this.running.size < this.concurrency) this.start();
    if (module !== undefined) for (const thread of this.running.keys()) thread.postMessage(module);
  }

  async close(): Promise<void> {
    this.closed = true;
    const threads = [...this.running.keys()];
    const unfinished = [...this.running.values(), ...this.waiting.splice(0)];
    this.running.clear();
    await Promise.all(threads.map((thread) => thread.terminate()));
    for (const task of unfinished) task?.reject(stopped());
  }

  private async cancel(request: TaskRequest): Promise<void> {
    const place = this.waiting.findIndex((task) => task.request === request);
    if (place >= 0) return this.waiting.splice(place, 1)[0].reject(stopped());
    const [thread, task] = [...this.running].find(([, other]) => other?.request === request) ?? [];
    task?.reject(stopped());
    // The thread keeps its place, and takes no other task, until it has exited and freed its arena.
    await thread?.removeAllListeners('message').terminate();
  }

  private dispatch(): void {
    while (this.waiting.length > 0) {
      const idle = [...this.running].find(([, task]) => !task)?.[0];
      if (!idle && this.running.size === this.concurrency) return;
      const thread = idle ?? this.start();
      const [task] = this.waiting.splice(0, 1);
      this.running.set(thread, task);
      thread.postMessage(task.request);
    }
  }

  private start(): Worker {
    const thread = new Worker(new URL('./task-thread.js', import.meta.url), {
      workerData: this.budget.arenaBytes,
      resourceLimits: {
        maxYoungGenerationSizeMb: YOUNG_GENERATION_MEGABYTES,
        maxOldGenerationSizeMb: this.budget.heapMegabytes,
      },
      // Only the profilers' flags: others, such as --input-type, would stop a thread from starting.
      execArgv: process.execArgv.filter((flag) => /^--(cpu|heap)-prof($|-(dir|interval)=)/.test(flag)),
    });
    this.running.set(thread, undefined);
    thread.on('message', (reply: TaskReply) => this.receive(thread, reply));
    thread.on('error', (error) => this.lose(thread, error.message));
    thread.on('exit', (code) => this.lose(thread, `exit code ${code}`));
    return thread;
  }

  private receive(thread: Worker, reply: TaskReply): void {
    const task = this.running.get(thread);
    if (!task) return;
    if ('progress' in reply) return task.onProgress?.(reply.progress);
    this.running.set(thread, undefined);
    this.dispatch();
    if ('error' in reply) task.reject(unpackError(reply.error));
    else task.resolve(reply.result);
  }

  private lose(thread: Worker, cause: string): void {
    const task = this.running.get(thread);
    if (!this.running.delete(thread)) return;
    task?.reject(new OctolodError('worker', `a worker thread crashed in the task ${task.request.name} (${cause})`));
    this.dispatch();
  }
}

function stopped(): OctolodError {
  return new OctolodError('aborted', 'stopped');
}
