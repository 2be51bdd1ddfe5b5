import { randomBytes } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import type { Redis } from 'ioredis';
import { removePath, systemCode, VERSION, type RunnerSetting, type TaskKind, type TaskRunner } from '../disk/index.js';
import { OctolodError, unpackError, type ErrorCode } from '../errors/index.js';
import { waitBriefly, connect, parseRedisUrl, redisFailure, type RedisAddress } from './connection.js';
import { Dispatcher } from './dispatcher.js';
import { inputStamp } from './input-stamp.js';
import { JobQueue, type JobRequest, type Outcome } from './job-queue.js';
import { answersKey, BUILDS_KEY, DISCARD, HEARTBEAT_MS, jobsFolder, noticeKey, type Notice } from './protocol.js';
import { Trash } from './trash.js';
import { WorkerRegistry } from './worker-registry.js';
import { WorkLog } from './work-log.js';

const DEFAULT_REDIS_TIMEOUT = 30;
const LONGEST_LEASE_MS = 15_000;
const AUDITS_PER_LEASE = 4;
/** Attempt n is given up after `n * SILENT_LEASES * leaseMs` without progress. */
const SILENT_LEASES = 40;
const ATTEMPTS = 4;
/** Failures that another worker would repeat. */
const FINAL_CODES: (ErrorCode | undefined)[] = ['usage', 'input', 'limit'];
/** Workers may join at any moment, so tasks are kept ready for at least this many threads. */
const FEWEST_THREADS = 32;
const WARN_AFTER_MS = 2000;
/** Once its workers are settled, the build's heartbeat slows to this, as each costs it about a millisecond. */
const BEATS_PER_LEASE = 6;

export interface RedisOptions {
  /** `redis://[USER:PASSWORD@]HOST[:PORT][/DB]`, or `rediss://` for TLS. */
  redis: string;
  /** Seconds to go on without Redis, or without any worker, before giving up. Default 30. */
  redisTimeout?: number;
}

interface Session {
  redis: Redis;
  queue: JobQueue;
  workers: WorkerRegistry;
  trash: Trash;
  notice: string;
  /** See `jobsFolder`. */
  folder: string;
  warn: (message: string) => void;
}

/** Runs one job's tasks on workers elsewhere. */
export class QueueRunner implements TaskRunner {
  readonly log = new WorkLog();
  private readonly id = randomBytes(8).toString('hex');
  private readonly address: RedisAddress;
  private readonly timeoutMs: number;
  private readonly leaseMs: number;
  /** Aborts with the reason why no more tasks can run. */
  private readonly ending = new AbortController();
  private readonly rejecters = new Set<(reason: unknown) => void>();
  private readonly dispatcher = new Dispatcher({
    send: (job) => this.send(job),
    threads: () => this.session?.workers.threads ?? 0,
    meanSeconds: (kind) => this.log.meanSeconds(kind),
  });
  private session?: Session;
  private timer?: NodeJS.Timeout;
  private beating = false;
  private readonly last = { tick: 0, audit: 0, redis: 0, worker: 0 };
  private warnedOf?: string;

  constructor({ redis, redisTimeout = DEFAULT_REDIS_TIMEOUT }: RedisOptions) {
    if (!(redisTimeout >= 1 && Number.isFinite(redisTimeout)))
      throw new OctolodError('usage', `the Redis timeout must be at least 1 second, not ${redisTimeout}`);
    this.address = parseRedisUrl(redis);
    this.timeoutMs = 1000 * redisTimeout;
    this.leaseMs = Math.min(LONGEST_LEASE_MS, Math.round(this.timeoutMs / 2));
  }

  get concurrency(): number {
    return Math.max(FEWEST_THREADS, this.dispatcher.concurrency);
  }

  async open({ folder: scratch, inputs, warn }: RunnerSetting): Promise<void> {
    const { id, address, leaseMs } = this;
    const folder = jobsFolder(scratch, id);
    mkdirSync(folder);
    const redis = await connect(address, this.ending.signal);
    const notice: Notice = {
      version: VERSION,
      folder: scratch,
      inputs: inputs.map((path) => ({ path, stamp: inputStamp(path) })),
      leaseMs,
    };
    const session = {
      redis,
      folder,
      warn,
      notice: JSON.stringify(notice),
      queue: new JobQueue(id, folder, { redis, address }),
      workers: new WorkerRegistry(leaseMs, warn),
      trash: new Trash(folder, (input) => this.send({ kind: DISCARD, input, silenceMs: SILENT_LEASES * leaseMs })),
    };
    this.session = session;
    this.tick(session);
  }

  async run<Input, Result>(
    kind: TaskKind<Input, Result>,
    input: Input,
    onProgress?: (fraction: number) => void,
  ): Promise<Result> {
    this.log.count(1);
    for (let attempt = 1, alone = false; ; alone = true) {
      if (alone) this.log.repeatedTasks++;
      const outcome = await this.dispatcher.submit({
        alone,
        kind: kind.name,
        input,
        onProgress,
        silenceMs: attempt * SILENT_LEASES * this.leaseMs,
      });
      if ('skipped' in outcome) continue;
      if ('lost' in outcome) {
        if (outcome.lost === 'redis') continue;
        if (attempt++ === ATTEMPTS)
          throw new OctolodError(
            'worker',
            `${ATTEMPTS} workers in turn died or stalled in a task ${kind.name}: see their logs`,
          );
        this.session?.warn(`a worker died or stalled in a task ${kind.name}, which will run again`);
      } else if ('error' in outcome) {
        const { error, worker } = outcome;
        // A worker that is shut down hands its tasks back.
        if (error.code === 'aborted') continue;
        const message = `${error.message} (on the worker ${worker})`;
        if (FINAL_CODES.includes(error.code)) throw unpackError({ ...error, message });
        // One machine's trouble says nothing against the finished tasks, and the code `worker` keeps them.
        if (attempt++ === ATTEMPTS) throw new OctolodError('worker', message);
      } else {
        this.log.finish(kind.name, outcome.worker, outcome.seconds);
        this.log.count(-1);
        return outcome.result as Result;
      }
    }
  }

  takeForRemoval(path: string, when: 'now' | 'soon'): boolean {
    return this.session?.trash.take(path, when) ?? false;
  }

  async close(): Promise<void> {
    if (this.session && this.log.isIdle) await waitBriefly(this.session.trash.finish());
    this.end(new OctolodError('aborted', 'stopped'));
    const { session } = this;
    if (!session) return;
    this.session = undefined;
    const { redis, queue, folder } = session;
    await Promise.all([
      waitBriefly(redis.multi().del(noticeKey(this.id), answersKey(this.id)).srem(BUILDS_KEY, this.id).exec()),
      queue.close(),
    ]);
    redis.disconnect();
    removePath(folder);
  }

  private send(request: JobRequest): Promise<Outcome> {
    return new Promise((resolve, reject) => {
      this.ending.signal.throwIfAborted();
      if (!this.session) throw new Error('the runner is not open');
      this.rejecters.add(reject);
      this.session.queue
        .send(request)
        .then(resolve, (error: unknown) =>
          reject(systemCode(error) ? error : redisFailure(this.address, 'refused a task', error)),
        )
        .finally(() => this.rejecters.delete(reject));
    });
  }

  private end(reason: OctolodError): void {
    clearTimeout(this.timer);
    this.ending.abort(reason);
    for (const reject of this.rejecters) reject(this.ending.signal.reason);
  }

  /** Sends a heartbeat. If Redis or all workers are silent, warns, and after the timeout ends the build. */
  private tick(session: Session): void {
    const { last, address, timeoutMs } = this;
    const now = performance.now();
    // If this process was itself held up, the silence was not the others' doing.
    if (last.tick === 0 || now - last.tick > this.leaseMs) last.redis = last.worker = now;
    last.tick = now;
    if (!this.beating) last.redis = now;
    const redisSilence = now - last.redis;
    // Workers cannot be heard without Redis, and get their full time once it is back.
    if (session.workers.threads > 0 || session.queue.size === 0 || redisSilence > this.leaseMs) last.worker = now;
    const workerSilence = now - last.worker;
    const seconds = timeoutMs / 1000;
    if (redisSilence > timeoutMs)
      return this.end(
        new OctolodError('network', `${address.label} has not answered for ${seconds} s: start it again`),
      );
    if (workerSilence > timeoutMs)
      return this.end(
        new OctolodError('worker', `no worker has served this build for ${seconds} s: ${session.workers.advice}`),
      );
    const missing =
      redisSilence > WARN_AFTER_MS ? address.label : workerSilence > WARN_AFTER_MS ? 'a worker' : undefined;
    if (missing && missing !== this.warnedOf) session.warn(`waiting up to ${seconds} s for ${missing}`);
    this.warnedOf = missing;
    const pause = Math.max(HEARTBEAT_MS, session.workers.isSettled ? this.leaseMs / BEATS_PER_LEASE : 0);
    this.timer = setTimeout(() => this.tick(session), pause);
    if (this.beating) return;
    session.trash.flush();
    void this.beat(session);
  }

  private async beat({ redis, queue, workers, notice }: Session): Promise<void> {
    const { id, last, timeoutMs } = this;
    this.beating = true;
    try {
      if ((await redis.pexpire(noticeKey(id), timeoutMs)) === 0 && this.session)
        await redis.set(noticeKey(id), notice, 'PX', timeoutMs);
      if (!this.session) return;
      const [answers] = await Promise.all([redis.hgetall(answersKey(id)), redis.sadd(BUILDS_KEY, id)]);
      workers.update(answers);
      this.dispatcher.dispatch();
      last.redis = performance.now();
      if (last.redis - last.audit < this.leaseMs / AUDITS_PER_LEASE) return;
      last.audit = last.redis;
      await queue.audit();
    } catch (error) {
      this.end(redisFailure(this.address, 'refused a request', error));
    } finally {
      this.beating = false;
    }
  }
}
