import { setMaxListeners } from 'node:events';
import { accessSync, constants, mkdirSync } from 'node:fs';
import { lstat, readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import type { Job, Worker } from 'bullmq';
import {
  explainFileError,
  liesWithin,
  removePath,
  renameFile,
  systemCode,
  VERSION,
  type ThreadPool,
} from '../disk/index.js';
import { OctolodError, packError } from '../errors/index.js';
import { waitBriefly, type RedisAddress } from './connection.js';
import { inputStamp } from './input-stamp.js';
import { taskChecker, type TaskChecker, type TaskList } from './known-task.js';
import { bullMq } from './libraries.js';
import { BATCH_INPUT, DISCARD_INPUT } from './messages.js';
import { BATCH, DISCARD, HEARTBEAT_MS, jobsFolder, PREFIX, type Notice, type Reply } from './protocol.js';

const JOB_ID = /^job-\d+$/;
const STALL_CHECKS_PER_LEASE = 4;
const KEPT_LEASES = 2;

const notFromBuild = (): OctolodError => new OctolodError('usage', 'the job was not sent by a build');

/** What one worker process gives to every build. */
export interface WorkerContext {
  name: string;
  address: RedisAddress;
  pool: ThreadPool;
  root?: string;
  tasks: TaskList;
  report: (message: string) => void;
}

/** Why a worker cannot use a build's scratch folder, worded to follow the worker's name. */
function folderRefusal(build: string, folder: string, root?: string): string | undefined {
  if (root !== undefined && !liesWithin(root, jobsFolder(folder, build)))
    return `is confined to ${root}, and the scratch folder ${folder} is outside it: change --tmp or --root`;
  try {
    accessSync(jobsFolder(folder, build), constants.W_OK);
    return undefined;
  } catch (error) {
    return systemCode(error) === 'ENOENT'
      ? `cannot see the scratch folder ${folder}: give --tmp a folder that every machine has at the same path`
      : `cannot write to the scratch folder ${folder}: run it as the same user as the build`;
  }
}

export const versionRefusal = (version: string): string =>
  `runs octolod ${VERSION}, and the build runs ${version}: install the same release everywhere`;

/** Why a worker cannot serve a build, or undefined if it can. */
export function refusalOf(build: string, { folder, inputs }: Notice, root?: string): string | undefined {
  const outside = root === undefined ? undefined : inputs.find(({ path }) => !liesWithin(root, path));
  if (outside)
    return `is confined to ${root}, and the input ${outside.path} is outside it: move the input or change --root`;
  const refusal = folderRefusal(build, folder, root);
  const unseen = refusal ? undefined : inputs.find(({ path, stamp }) => inputStamp(path) !== stamp);
  return unseen
    ? `does not see the same file at ${unseen.path}: put the input where every machine has it at that path`
    : refusal;
}

/** A worker's end of one build's queue. */
export class ServedBuild {
  finishedTasks = 0;
  private readonly worker: Worker<unknown, Reply>;
  private readonly check: TaskChecker;
  private readonly leaving = new AbortController();

  constructor(
    private readonly id: string,
    private readonly notice: Notice,
    private readonly context: WorkerContext,
  ) {
    this.check = taskChecker(context.tasks, { scratch: notice.folder, root: context.root });
    setMaxListeners(0, this.leaving.signal);
    this.worker = new bullMq.Worker<unknown, Reply>(id, (job) => this.answer(job), {
      connection: context.address.options,
      prefix: PREFIX,
      concurrency: context.pool.concurrency,
      lockDuration: notice.leaseMs,
      stalledInterval: Math.ceil(notice.leaseMs / STALL_CHECKS_PER_LEASE),
      // The build sends a stalled task again as a new job, once the old job can do no harm.
      maxStalledCount: 0,
      // The build reads a result from here only if it missed the event, and runs the task again if that is gone too.
      removeOnComplete: { age: Math.ceil((KEPT_LEASES * notice.leaseMs) / 1000) },
      runRetryDelay: HEARTBEAT_MS,
    });
    // Lost connections and locks: the build notices what they cost, and the worker reports outages itself.
    this.worker.on('error', () => undefined);
  }

  /** False once a later run has taken over the scratch folder, or this machine has lost it. */
  get hasFolder(): boolean {
    return folderRefusal(this.id, this.notice.folder, this.context.root) === undefined;
  }

  /** Stops this build's tasks and hands them back. */
  async leave(): Promise<void> {
    const closed = this.worker.close();
    this.leaving.abort();
    await waitBriefly(closed);
    await waitBriefly(this.worker.getBackend().close(true));
  }

  private answer(job: Job<unknown, Reply>): Promise<Reply> {
    return this.replyTo(job.name, async () => {
      if (job.name === DISCARD) return this.discard(job);
      if (job.name !== BATCH) return this.run(job, this.check(job.name, job.data), this.openFolder(job));
      const { data: batch } = BATCH_INPUT.safeParse(job.data);
      if (!batch) throw notFromBuild();
      const folder = this.openFolder(job);
      const replies: Reply[] = [];
      for (const input of batch.inputs) {
        replies.push(await this.replyTo(batch.kind, () => this.run(undefined, this.check(batch.kind, input), folder)));
        if ('error' in replies[replies.length - 1]) break;
      }
      return replies;
    });
  }

  private async discard({ data }: Job<unknown, Reply>): Promise<void> {
    const discard = DISCARD_INPUT.safeParse(data).data;
    if (!discard) throw notFromBuild();
    const folder = join(jobsFolder(this.notice.folder, this.id), discard.folder);
    const { root } = this.context;
    if (!(await lstat(folder)).isDirectory() || (root !== undefined && !liesWithin(root, folder))) throw notFromBuild();
    const held = await readdir(folder);
    for (const [index, file] of [...held, ...discard.toMove].entries()) {
      if (index >= held.length) renameFile(join(this.notice.folder, file), join(folder, file));
      removePath(join(folder, file));
      // The worker's locks must be renewed meanwhile.
      await setImmediate();
    }
  }

  private async replyTo(kind: string, work: () => Promise<unknown>): Promise<Reply> {
    const { name: worker, report } = this.context;
    const start = performance.now();
    try {
      const result = await work();
      return { worker, result, seconds: (performance.now() - start) / 1000 };
    } catch (thrown) {
      // Gives a worker that has lost the folder time to leave, before it spoils more tasks.
      await sleep(2 * HEARTBEAT_MS, undefined, { signal: this.leaving.signal }).catch(() => undefined);
      const error = packError(
        this.leaving.signal.aborted ? new OctolodError('aborted', 'stopped') : explainFileError(thrown),
      );
      if (error.code !== 'aborted') report(`a task ${kind} failed: ${error.stack ?? error.message}`);
      return { worker, error };
    }
  }

  /** Makes the folder for the job's unfinished files. */
  private openFolder({ id = '' }: Job<unknown, Reply>): string {
    if (!JOB_ID.test(id)) throw notFromBuild();
    // Fails if the build has given this job up, or if Redis went back in time and handed it out twice.
    const folder = join(jobsFolder(this.notice.folder, this.id), id, 'unfinished');
    mkdirSync(folder);
    return folder;
  }

  /** Progress goes to `job`, if there is one. */
  private async run(
    job: Job<unknown, Reply> | undefined,
    task: ReturnType<TaskChecker>,
    unfinishedFolder: string,
  ): Promise<unknown> {
    const { pool, root } = this.context;
    const result = await pool.submit(
      { ...task, bounds: { root, unfinishedFolder } },
      {
        signal: this.leaving.signal,
        onProgress: (fraction) => void job?.updateProgress(fraction).catch(() => undefined),
      },
    );
    this.finishedTasks++;
    return result;
  }
}
