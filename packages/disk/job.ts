import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { OctolodError } from '../errors/index.js';
import { MEGABYTE } from './arena.js';
import { planBudget, runsInline, type Budget, type BudgetOptions } from './budget.js';
import { threadsFor } from './early-threads.js';
import { freeBytes } from './file-system.js';
import { InlineRunner } from './inline-runner.js';
import { PhaseClock, type Progress } from './progress.js';
import type { Scratch } from './scratch.js';
import { refuseToOverwrite, StagedOutput } from './staged-output.js';
import type { TaskKind, TaskRunner } from './task.js';
import { ThreadPool } from './thread-pool.js';

/** What every long operation takes. */
export interface JobOptions extends BudgetOptions {
  /** The folder for scratch files. Default: beside the output, or the system's if there is none. */
  tmp?: string;
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
  onWarning?: (message: string) => void;
}

/** One run of a long operation: its scratch folder, its workers and its outputs. See `withJob`. */
export class Job {
  readonly phases: PhaseClock;
  readonly outputs: StagedOutput[] = [];
  /** Tasks whose results came from an earlier run. */
  resumedTasks = 0;
  /** Tasks whose results this run has recorded for a later one. */
  recordedTasks = 0;
  private runner: TaskRunner;
  private readonly dependencies: string[] = [];
  private readonly warnings = new Set<string>();
  private stopped = false;

  constructor(
    readonly scratch: Scratch,
    public budget: Budget,
    private readonly options: JobOptions & { resumable: boolean; runner?: TaskRunner },
  ) {
    scratch.takeForRemoval = (path, when) => options.runner?.takeForRemoval?.(path, when);
    this.phases = new PhaseClock(options.onProgress);
    const inline = runsInline(budget, { shortTasks: options.resumable });
    this.runner = options.runner ?? (inline ? new InlineRunner(budget.arenaBytes) : threadsFor(budget));
  }

  get signal(): AbortSignal | undefined {
    return this.options.signal;
  }

  get isOnCluster(): boolean {
    return this.options.runner !== undefined;
  }

  /** Gives each warning once. */
  warn(message: string): void {
    if (this.warnings.has(message)) return;
    this.warnings.add(message);
    this.options.onWarning?.(message);
  }

  /** Names files that the job reads: none is overwritten, and a change to one rules out a resume. */
  dependOn(paths: readonly string[]): void {
    for (const output of this.outputs) refuseToOverwrite(output.finalPath, paths);
    for (const path of paths) this.dependencies.push(path);
    this.scratch.dependOn(paths);
  }

  /** Returns the path to write `path` at. It is renamed when the job succeeds, and removed if not. */
  stage(path: string): string {
    refuseToOverwrite(path, this.dependencies);
    const output =
      this.outputs.find(({ finalPath }) => finalPath === path) ?? new StagedOutput(path, this.scratch.folder);
    if (!this.outputs.includes(output)) this.outputs.push(output);
    return output.path;
  }

  /** Fails now if the disks cannot hold this many bytes of scratch, at its peak, and of output. */
  requireSpace({ scratch, output }: { scratch: number; output: number }): void {
    const outputFolder = this.outputs.length > 0 ? dirname(this.outputs[0].path) : this.scratch.folder;
    const sameDisk = statSync(outputFolder).dev === statSync(this.scratch.folder).dev;
    requireFree(
      this.scratch.folder,
      scratch - this.scratch.size() + (sameDisk ? output : 0),
      'free some space, or put scratch files elsewhere with --tmp',
    );
    requireFree(outputFolder, output, 'free some space, or write the output elsewhere');
  }

  /** Boots the threads ahead of the first task, and has them load the code for a kind of task. */
  warm(kind?: { module: string }): void {
    if (this.runner instanceof ThreadPool) this.runner.warm(kind?.module);
  }

  /** Between tasks: replaces the threads, so that one can have all the memory, or several share it again. */
  async useThreads(threads: number): Promise<void> {
    const budget = planBudget({ memory: this.budget.memory, threads });
    if (budget.threads !== this.budget.threads) await this.renewThreads(budget);
  }

  /** Between tasks: starts the threads afresh, which frees at once whatever earlier tasks left to the collector. */
  async renewThreads(budget = this.budget): Promise<void> {
    if (this.options.runner || this.runner instanceof InlineRunner) return;
    await this.runner.close();
    if (this.stopped) throw new OctolodError('aborted', 'stopped');
    this.budget = budget;
    this.runner = new ThreadPool(budget);
  }

  /** Runs one task, unless an earlier run finished it. `id` tells it from the job's other tasks of its kind. */
  async run<Input, Result>(
    kind: TaskKind<Input, Result>,
    id: string,
    input: Input,
    onProgress?: (fraction: number) => void,
  ): Promise<Result> {
    const record = `${kind.name}.${id}.done`;
    const earlier = this.scratch.resumed ? this.scratch.recall<{ result: Result }>(record) : undefined;
    if (earlier) {
      this.resumedTasks++;
      return earlier.result;
    }
    // JSON turns -0 into 0, so threads must see what a resume or a cluster would, or the bytes could differ.
    const asRecorded = <Value>(value: Value): Value =>
      this.options.resumable ? (JSON.parse(JSON.stringify(value)) as Value) : value;
    const { result } = asRecorded({ result: await this.runner.run(kind, asRecorded(input), onProgress) });
    // A result that is not recorded must not be acted on, as by deleting the task's inputs.
    if (this.stopped) throw new OctolodError('aborted', 'stopped');
    if (!this.options.resumable) return result;
    this.scratch.remember(record, { result });
    this.recordedTasks++;
    return result;
  }

  /** Calls `work` for each index below `count`, as many at once as keep the workers busy. */
  async map<Result>(count: number, work: (index: number) => Promise<Result>): Promise<Result[]> {
    const results = new Array<Result>(count);
    let next = 0;
    let active = 0;
    await new Promise<void>((resolve, reject) => {
      const fill = (): void => {
        // Two tasks per worker, so that none waits for this thread. On a cluster, `concurrency` changes as it runs.
        while (next < count && active < 2 * this.runner.concurrency) {
          const index = next++;
          active++;
          work(index)
            .then((result) => {
              results[index] = result;
              active--;
              fill();
            })
            .catch((error: unknown) => {
              next = count;
              reject(error);
            });
        }
        if (active === 0) resolve();
      };
      fill();
    });
    return results;
  }

  /** Runs a phase of `count` tasks of one kind, with progress, and returns their results in order. */
  async runPhase<Input, Result>(
    phase: string,
    kind: TaskKind<Input, Result>,
    count: number,
    inputOf: (index: number) => Input,
  ): Promise<Result[]> {
    let done = 0;
    this.phases.report(phase, 0);
    const results = await this.map(count, async (index) => {
      let counted = 0;
      const advance = (fraction: number): void => {
        done += fraction - counted;
        counted = fraction;
        this.phases.report(phase, Math.min(1, done / count));
      };
      const result = await this.run(kind, `${phase.replace(/\W+/g, '-')}.${index}`, inputOf(index), advance);
      advance(1);
      return result;
    });
    this.phases.report(phase, 1);
    return results;
  }

  async stop(): Promise<void> {
    this.stopped = true;
    await this.runner.close();
  }
}

function requireFree(folder: string, bytes: number, remedy: string): void {
  const available = freeBytes(folder);
  if (available >= bytes) return;
  const [need, free] = [Math.ceil(bytes / MEGABYTE), Math.floor(available / MEGABYTE)];
  throw new OctolodError(
    'disk',
    `this job needs about ${need} MB of disk space in ${folder}, and ${free} MB are free: ${remedy}`,
  );
}
