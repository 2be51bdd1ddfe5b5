import type { JobRequest, Outcome } from './job-queue.js';
import { BATCH, MOST_IN_BATCH, type Batch, type Reply } from './protocol.js';

/**
 * A batch is about `most` seconds long at most, so that little is lost with a worker, and progress keeps moving. One
 * that is under `least` is not worth dividing between threads.
 */
const BATCH_SECONDS = { least: 0.25, most: 4 };
/** One job runs on a thread while the next waits for it in Redis. */
const JOBS_PER_THREAD = 2;
/** What the inputs of the tasks that are open may take, as JSON, unless the threads need more to keep busy. */
const OPEN_BYTES = 2 ** 24;

/** A task is `skipped` if its batch ended before its turn, which says nothing against it. */
export type TaskOutcome = Outcome | { skipped: true };

export interface TaskRequest extends JobRequest {
  /** Keeps it out of batches, so that a failure is known to be its own. */
  alone: boolean;
}

interface Waiting extends TaskRequest {
  resolve: (outcome: TaskOutcome) => void;
  reject: (error: unknown) => void;
}

export interface Cluster {
  send(job: JobRequest): Promise<Outcome>;
  /** Of all the live workers. */
  threads(): number;
  /** Over the finished tasks of a kind, if there are any. */
  meanSeconds(kind: string): number | undefined;
}

/**
 * Sends short tasks in batches, since a job costs the build a millisecond or two whatever its size. A batch is one
 * thread's share of the waiting tasks, so batches shrink as a phase ends, and the threads finish together.
 */
export class Dispatcher {
  private readonly waiting: Waiting[] = [];
  private openJobs = 0;
  private sample = { kind: '', bytes: 1 };

  constructor(private readonly cluster: Cluster) {}

  /** For `TaskRunner`. A job keeps twice this many open, which fills each thread's jobs and one batch more. */
  get concurrency(): number {
    const threads = this.cluster.threads();
    const wanted = (threads * (JOBS_PER_THREAD + 1) * MOST_IN_BATCH) / 2;
    return Math.max(threads, Math.min(wanted, Math.floor(OPEN_BYTES / (2 * this.sample.bytes))));
  }

  submit(task: TaskRequest): Promise<TaskOutcome> {
    if (task.kind !== this.sample.kind) this.sample = { kind: task.kind, bytes: JSON.stringify([task.input]).length };
    return new Promise((resolve, reject) => {
      this.waiting.push({ ...task, resolve, reject });
      this.dispatch();
    });
  }

  /** Call it also when workers may have joined. */
  dispatch(): void {
    const threads = Math.max(1, this.cluster.threads());
    // Until a task of its kind has finished, each goes alone, so none is sent ahead.
    const jobsPerThread = (): number =>
      this.cluster.meanSeconds(this.waiting[0].kind) === undefined ? 1 : JOBS_PER_THREAD;
    while (this.waiting.length > 0 && this.openJobs < jobsPerThread() * threads)
      void this.send(this.waiting.splice(0, this.batchLength(threads)));
  }

  private batchLength(threads: number): number {
    const { waiting } = this;
    const [{ kind }] = waiting;
    const seconds = this.cluster.meanSeconds(kind) ?? Infinity;
    const share = Math.max(waiting.length / threads, BATCH_SECONDS.least / seconds);
    const most = Math.floor(Math.min(MOST_IN_BATCH, BATCH_SECONDS.most / seconds, share, waiting.length));
    let length = 0;
    while (length < most && waiting[length].kind === kind && !waiting[length].alone) length++;
    return Math.max(1, length);
  }

  private async send(tasks: Waiting[]): Promise<void> {
    this.openJobs++;
    try {
      const outcomes = tasks.length === 1 ? [await this.cluster.send(tasks[0])] : await this.sendBatch(tasks);
      tasks.forEach(({ resolve }, index) => resolve(outcomes[index] ?? { skipped: true }));
    } catch (error) {
      for (const { reject } of tasks) reject(error);
    }
    this.openJobs--;
    this.dispatch();
  }

  /** What befalls a batch as a whole is given to its first task. */
  private async sendBatch(tasks: Waiting[]): Promise<Outcome[]> {
    const [{ kind, silenceMs }] = tasks;
    const input: Batch = { kind, inputs: tasks.map((task) => task.input) };
    const outcome = await this.cluster.send({ kind: BATCH, input, silenceMs });
    return 'result' in outcome ? (outcome.result as Reply[]) : [outcome];
  }
}
