import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import type { Queue, QueueEvents } from 'bullmq';
import type { Redis } from 'ioredis';
import { removePath } from '../disk/index.js';
import { waitBriefly, type RedisAddress } from './connection.js';
import { bullMq } from './libraries.js';
import { openQueue, PREFIX, type Reply } from './protocol.js';

/** A job ends in its worker's reply, or is `lost`: by its worker, which may be the task's fault, or by Redis. */
export type Outcome = Reply | { lost: 'worker' | 'redis' };

export interface JobRequest {
  kind: string;
  input: unknown;
  /** The job is given up once it has run this long without a sign of progress. */
  silenceMs: number;
  onProgress?: (fraction: number) => void;
}

interface OpenJob extends JobRequest {
  settle: (outcome: Outcome) => void;
  /** Whether Redis has taken it. */
  added?: boolean;
  /** When it was last seen to start or advance. */
  heard?: number;
}

/** A build's end of its queue. "Job" is BullMQ's word here: one attempt at a task or a batch, with its own folder. */
export class JobQueue {
  private readonly queue: Queue<unknown, Reply>;
  private readonly events: QueueEvents;
  private readonly jobs = new Map<string, OpenJob>();
  private sent = 0;

  constructor(
    build: string,
    private readonly folder: string,
    { redis, address }: { redis: Redis; address: RedisAddress },
  ) {
    this.queue = openQueue(build, redis);
    this.events = new bullMq.QueueEvents(build, { connection: address.options, prefix: PREFIX, lastEventId: '0' })
      .on('error', () => undefined)
      .on('active', ({ jobId }) => this.hear(jobId))
      .on('progress', ({ jobId, data }) => this.hear(jobId)?.onProgress?.(Number(data)))
      .on('completed', ({ jobId, returnvalue }) => this.settle(jobId, returnvalue as unknown as Reply))
      .on('stalled', ({ jobId }) => this.settle(jobId, { lost: 'worker' }));
  }

  get size(): number {
    return this.jobs.size;
  }

  /** Once this resolves, the job can no longer finish a file. */
  async send(request: JobRequest): Promise<Outcome> {
    const jobId = `job-${this.sent++}`;
    mkdirSync(join(this.folder, jobId));
    const outcome = await new Promise<Outcome>((settle, reject) => {
      const job: OpenJob = { ...request, settle };
      this.jobs.set(jobId, job);
      this.queue.add(request.kind, request.input, { jobId }).then(() => (job.added = true), reject);
    });
    // Workers remove the jobs that they finish. One that is still locked stays until the queue is deleted.
    if ('lost' in outcome) this.queue.remove(jobId).catch(() => undefined);
    removePath(join(this.folder, jobId));
    return outcome;
  }

  /** Checks the state of every open job, since a restart of Redis can lose jobs and events. */
  async audit(): Promise<void> {
    // A worker that took this build for dead pauses the queue in order to delete it.
    if (await this.queue.isPaused()) await this.queue.resume();
    await Promise.all(
      [...this.jobs]
        .filter(([, { added }]) => added)
        .map(async ([id, job]) => {
          const state = await this.queue.getJobState(id);
          if (state === 'completed') this.settle(id, (await this.queue.getJob(id))?.returnvalue ?? { lost: 'redis' });
          else if (state === 'unknown') this.settle(id, { lost: 'redis' });
          else if (state === 'failed') this.settle(id, { lost: 'worker' });
          else if (state === 'active' && performance.now() - (job.heard ??= performance.now()) > job.silenceMs)
            this.settle(id, { lost: 'worker' });
        }),
    );
  }

  async close(): Promise<void> {
    this.jobs.clear();
    await Promise.all([
      waitBriefly(
        this.events
          .getBackend()
          .close(true)
          .then(() => this.events.close()),
      ),
      waitBriefly(this.queue.obliterate({ force: true })),
    ]);
  }

  private hear(id: string): OpenJob | undefined {
    const job = this.jobs.get(id);
    if (job) job.heard = performance.now();
    return job;
  }

  private settle(id: string, outcome: Outcome): void {
    this.jobs.get(id)?.settle(outcome);
    this.jobs.delete(id);
  }
}
