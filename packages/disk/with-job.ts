import { randomBytes } from 'node:crypto';
import { tmpdir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { OctolodError } from '../errors/index.js';
import { planBudget } from './budget.js';
import { explainFileError, isMissingFrom } from './files.js';
import { Job, type JobOptions } from './job.js';
import { Scratch } from './scratch.js';
import { temporaryStem, refuseToOverwrite, StagedOutput } from './staged-output.js';
import type { TaskRunner } from './task.js';
import { VERSION } from './version.js';

export interface JobPlan {
  inputs: readonly string[];
  /** The main output. Write it at `job.stage(output)`. It takes its place after all the others. */
  output?: string;
  /** Makes the job resumable: everything besides the inputs that decides the output, as JSON. */
  settings?: unknown;
  /** Runs the tasks in place of local threads, and is closed with the job. */
  runner?: TaskRunner;
}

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
    // The main output, staged first, may refer to the others, as a web page does to its model.
    for (const output of [...job.outputs.slice(1), ...job.outputs.slice(0, 1)]) output.commit();
    if (plan.runner) tidy(job, job.scratch.folder, () => job.scratch.handOver());
    return result;
  } catch (thrown) {
    const error = options.signal?.aborted ? new OctolodError('aborted', 'stopped') : explainFileError(thrown);
    keep = plan.settings !== undefined && error instanceof OctolodError && leavesWorkToResume(error, job);
    // After wrong usage the same command would only fail again.
    if (!keep || !(error instanceof OctolodError) || error.code === 'usage') throw error;
    throw new OctolodError(
      error.code,
      `${error.message}. Run the same command to resume, or delete ${job.scratch.folder} to clean up`,
    );
  } finally {
    options.signal?.removeEventListener('abort', stop);
    await stop();
    cleanUp(job, { keep });
  }
}

function cleanUp(job: Job, { keep }: { keep: boolean }): void {
  for (const output of job.outputs) tidy(job, output.path, () => output.discard());
  tidy(job, job.scratch.folder, () => job.scratch.close({ keep }));
}

/** A failure here must hide neither the job's result nor its own error. */
function tidy(job: Job, path: string, remove: () => void): void {
  try {
    remove();
  } catch (error) {
    job.warn(`could not remove ${(explainFileError(error, path) as Error).message}`);
  }
}

/** Whether a failure says nothing against the tasks finished so far. */
function leavesWorkToResume(error: OctolodError, { scratch, recordedTasks }: Job): boolean {
  // A scratch folder that has lost a file would fail every resume.
  if (error.code === 'disk') return (scratch.resumed || recordedTasks > 0) && !isMissingFrom(scratch.folder, error);
  if (error.code === 'usage') return scratch.resumed;
  return ['aborted', 'worker', 'network', 'version'].includes(error.code);
}

function openJob({ inputs, output, settings, runner }: JobPlan, options: JobOptions): Job {
  if (options.signal?.aborted) throw new OctolodError('aborted', 'stopped');
  const budget = planBudget(options);
  const parent = options.tmp ?? (output === undefined ? tmpdir() : dirname(output));
  const name = output === undefined ? randomBytes(6).toString('hex') : temporaryStem(output);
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
