import { statSync } from 'node:fs';
import { hostname } from 'node:os';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { planBudget, ThreadPool, VERSION, type BudgetOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { waitBriefly, connect, parseRedisUrl, redisFailure } from './connection.js';
import type { TaskList } from './known-task.js';
import { memoryBesideQueue } from './memory.js';
import { NOTICE } from './messages.js';
import {
  answersKey,
  HEARTBEAT_MS,
  BUILD_ID,
  BUILDS_KEY,
  noticeKey,
  openQueue,
  parseJson,
  type Answer,
  type Notice,
} from './protocol.js';
import { refusalOf, ServedBuild, versionRefusal, type WorkerContext } from './served-build.js';

/** Answers expire after this long, in case their build was killed before it could delete them. */
const ANSWER_LIFE_MS = 60_000;
const WARN_AFTER_MS = 2000;

export interface WorkerOptions extends BudgetOptions {
  /** `redis://[USER:PASSWORD@]HOST[:PORT][/DB]`, or `rediss://` for TLS. */
  redis: string;
  /** Refuse to read or write anything outside this folder. */
  root?: string;
  /** Stops the worker, which hands its unfinished tasks back. */
  signal?: AbortSignal;
  /** Receives a line when the worker is ready, joins, leaves or refuses a build, or has trouble. */
  onStatus?: (message: string) => void;
}

export async function serveTasks(tasks: TaskList, options: WorkerOptions): Promise<{ tasks: number }> {
  const { signal, onStatus: report = () => undefined } = options;
  const address = parseRedisUrl(options.redis);
  const budget = planBudget({ memory: memoryBesideQueue(options.memory), threads: options.threads });
  const root = options.root === undefined ? undefined : resolve(options.root);
  if (root !== undefined && !statSync(root, { throwIfNoEntry: false })?.isDirectory())
    throw new OctolodError('usage', `the root ${root} is not a folder`);
  const redis = await connect(address, signal);
  const context = { name: `${hostname()}/${process.pid}`, address, pool: new ThreadPool(budget), root, tasks, report };
  const watcher = new BuildWatcher(redis, context);
  try {
    context.pool.warm();
    report(
      `worker ${context.name} is ready, with ${budget.threads} thread${budget.threads === 1 ? '' : 's'}, on ${address.label}`,
    );
    while (!signal?.aborted) {
      watcher.tick();
      await sleep(HEARTBEAT_MS, undefined, { signal }).catch(() => undefined);
    }
  } finally {
    await watcher.close();
    await context.pool.close();
    redis.disconnect();
  }
  return { tasks: watcher.finishedTasks };
}

interface SeenBuild {
  notice?: Notice;
  refusal?: string;
  served?: ServedBuild;
}

/** Follows the builds' notices: joins those that it can serve, and tells the others why not. */
class BuildWatcher {
  finishedTasks = 0;
  private readonly builds = new Map<string, SeenBuild>();
  private beats = 0;
  private pollingSince?: number;
  private trouble?: string;
  private closed = false;

  constructor(
    private readonly redis: Redis,
    private readonly context: WorkerContext,
  ) {}

  tick(): void {
    const { address } = this.context;
    if (this.pollingSince !== undefined) {
      if (this.redis.status !== 'ready' || performance.now() - this.pollingSince > WARN_AFTER_MS)
        this.setTrouble(`${address.label} does not answer: waiting for it`);
      return;
    }
    this.pollingSince = performance.now();
    this.poll()
      .then(
        () => this.setTrouble(undefined),
        (error: unknown) => this.setTrouble(redisFailure(address, 'refused a request', error).message),
      )
      .finally(() => (this.pollingSince = undefined));
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all(
      [...this.builds].flatMap(([id, build]) => [
        waitBriefly(this.redis.hdel(answersKey(id), this.context.name)),
        this.leave(build),
      ]),
    );
  }

  private setTrouble(trouble: string | undefined): void {
    if (trouble !== this.trouble && !this.closed)
      this.context.report(trouble ?? `${this.context.address.label} is back`);
    this.trouble = trouble;
  }

  private async poll(): Promise<void> {
    const listed = (await this.redis.smembers(BUILDS_KEY)).filter((id) => BUILD_ID.test(id));
    for (const id of new Set([...this.builds.keys(), ...listed])) {
      if (await this.redis.exists(noticeKey(id))) await this.answer(id);
      else await this.forget(id);
    }
  }

  private async answer(id: string): Promise<void> {
    const { name, pool, root, report } = this.context;
    const build = this.builds.get(id) ?? (await this.readNotice(id));
    if (!build || this.closed) return;
    this.builds.set(id, build);
    if (build.served?.hasFolder === false) {
      await this.leave(build);
      build.refusal = build.notice && refusalOf(id, build.notice, root);
    } else if (build.notice && !build.served) {
      const refusal = refusalOf(id, build.notice, root);
      if (refusal && refusal !== build.refusal) report(`refused a build: this worker ${refusal}`);
      build.refusal = refusal;
      if (!refusal) {
        build.served = new ServedBuild(id, build.notice, this.context);
        report(`joined the build in ${build.notice.folder}`);
      }
    }
    const answer: Answer = { beat: this.beats++, threads: pool.concurrency, refusal: build.refusal };
    await Promise.all([
      this.redis.hset(answersKey(id), name, JSON.stringify(answer)),
      this.redis.pexpire(answersKey(id), ANSWER_LIFE_MS),
    ]);
  }

  private async readNotice(id: string): Promise<SeenBuild | undefined> {
    const posted = parseJson(await this.redis.get(noticeKey(id)));
    const version = NOTICE.pick({ version: true }).safeParse(posted).data?.version;
    if (version === undefined) return undefined;
    const notice = version === VERSION ? NOTICE.safeParse(posted).data : undefined;
    if (notice) return { notice };
    this.context.report(`refused a build: this worker ${versionRefusal(version)}`);
    return { refusal: versionRefusal(version) };
  }

  /** Also deletes the queue, which a killed build could not, and which a worker's last reply brings back. */
  private async forget(id: string): Promise<void> {
    await this.leave(this.builds.get(id));
    this.builds.delete(id);
    if (await this.redis.exists(noticeKey(id))) return;
    const queue = openQueue(id, this.redis);
    await waitBriefly(queue.obliterate({ force: true }).finally(() => queue.close()));
    await Promise.all([this.redis.srem(BUILDS_KEY, id), this.redis.del(answersKey(id))]);
  }

  private async leave(build: SeenBuild | undefined): Promise<void> {
    const served = build?.served;
    if (!served) return;
    build.served = undefined;
    await served.leave();
    this.finishedTasks += served.finishedTasks;
    this.context.report(`left the build in ${build.notice?.folder} after ${served.finishedTasks} tasks`);
  }
}
