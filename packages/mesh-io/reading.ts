import type { Job, TaskKind } from '../disk/index.js';

export const OPEN_PHASE = 'open';

const namesTaken = new WeakMap<Job, number>();

/** Runs the tasks of one opening or scan. Their names are unique in the job, and the same again when it is resumed. */
export class Reading {
  private readonly prefix: string;
  private planned = 0;
  private done = 0;
  private shown = 0;

  constructor(readonly job: Job) {
    const number = namesTaken.get(job) ?? 0;
    namesTaken.set(job, number + 1);
    this.prefix = `mesh${number}`;
  }

  /** The path of a scratch file. */
  path(name: string): string {
    return this.job.scratch.path(`${this.prefix}.${name}`);
  }

  run<Input, Result>(
    kind: TaskKind<Input, Result>,
    id: string,
    input: Input,
    onProgress?: (fraction: number) => void,
  ): Promise<Result> {
    return this.job.run(kind, `${this.prefix}.${id}`, input, onProgress);
  }

  /** Runs one task per input, as part of the opening phase. */
  runAll<Input, Result>(kind: TaskKind<Input, Result>, id: string, inputs: readonly Input[]): Promise<Result[]> {
    this.planned += inputs.length;
    return this.job.map(inputs.length, async (index) => {
      const result = await this.run(kind, `${id}.${index}`, inputs[index]);
      // More tasks turn up as files are opened, so the fraction is a guess. It is never allowed to fall.
      this.shown = Math.max(this.shown, ++this.done / (this.planned + 16));
      this.job.phases.report(OPEN_PHASE, this.shown);
      return result;
    });
  }
}
