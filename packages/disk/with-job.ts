import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { OctolodError } from '../errors/index.js';
import { planBudget } from './budget.js';
import { explainFileError } from './files.js';
import { Job, type JobOptions } from './job.js';
import { Scratch } from './scratch.js';
import { companionName, refuseToOverwrite, StagedOutput } from './staged-output.js';
import type { TaskRunner } from './task.js';
import { VERSION } from './version.js';

export interface JobPlan {
  inputs: readonly string[];
  /** The main output. Write it at `job.stage(output)`. */
  output?: string;
  /** Makes the job resumable: everything besides the inputs that decides the output, as JSON. */
  settings?: unknown;
  /** Runs the tasks in place of local threads, and is closed with the job. */
  runner?: TaskRunner;
}

/** Failures that say nothing against the work done so far. */
const RESUMABLE_CODES = ['aborted', 'worker', 'network', 'version'];

/** Runs `work` with a scratch folder and workers, commits its outputs if it succeeds, and cleans up. */
export async function withJob<Result>(
  plan: JobPlan,
  options: JobOptions,
  work: (job: Job) => Promise<Result>,
): Promise<Result> {
  let job: Job;
  try {
    job = openJob(plan, options);
  } catch (error) {
    await plan.runner?.close();
    throw explainFileError(error);
  }
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= job.stop());
  options.signal?.addEventListener('abort', stop);
  let keep = false;
  try {
    if (plan.output !== undefined) job.stage(plan.output);
    const inputs = plan.inputs.map((input) => resolve(input));
    job.dependOn(inputs);
    await plan.runner?.open?.({ folder: job.scratch.folder, inputs, warn: (message) => job.warn(message) });
    const result = await work(job);
    options.signal?.throwIfAborted();
    const changed = job.scratch.changedFile();
    if (changed)
      throw new OctolodError(
        'input',
        `${changed} changed while it was being read: run the command again once it is complete`,
      );
    for (const output of job.outputs) output.commit();
    return result;
  } catch (thrown) {
    const error = options.signal?.aborted ? new OctolodError('aborted', 'stopped') : explainFileError(thrown);
    if (plan.settings === undefined || !(error instanceof OctolodError) || !RESUMABLE_CODES.includes(error.code))
      throw error;
    keep = true;
    throw new OctolodError(
      error.code,
      `${error.message}. Run the same command to resume, or delete ${job.scratch.folder} to clean up`,
    );
  } finally {
    options.signal?.removeEventListener('abort', stop);
    await stop();
    for (const output of job.outputs) output.discard();
    job.scratch.close({ keep });
  }
}

function openJob({ inputs, output, settings, runner }: JobPlan, options: JobOptions): Job {
  if (options.signal?.aborted) throw new OctolodError('aborted', 'stopped');
  const budget = planBudget(options);
  const parent = options.tmp ?? (output === undefined ? tmpdir() : dirname(output));
  const name = output === undefined ? randomBytes(6).toString('hex') : companionName(output);
  const folder = resolve(parent, `${name}.octolod-tmp`);
  if (output !== undefined) {
    // Checked before the scratch folder is made, which would create a mistyped output folder.
    refuseToOverwrite(output, inputs);
    new StagedOutput(output, folder);
  }
  const identity =
    settings === undefined ? undefined : JSON.stringify([VERSION, inputs.map((input) => resolve(input)), settings]);
  return new Job(new Scratch(folder, identity), budget, { ...options, resumable: settings !== undefined, runner });
}
