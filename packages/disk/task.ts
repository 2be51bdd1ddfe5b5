import type { Arena } from './arena.js';

export interface TaskContext {
  /** Empty when the task starts. Its size varies, and must not change the task's output. */
  arena: Arena;
  /** Only long tasks need to report. */
  progress: (fraction: number) => void;
}

/**
 * A kind of task. Input and result are small JSON values; bulk data goes in and out through files.
 * Running a task twice, even at once, gives the same files and result.
 */
export interface TaskKind<Input, Result> {
  /** Unique, like `build.tile`. */
  name: string;
  /** `import.meta.url` of a module that exports this object. */
  module: string;
  run(input: Input, context: TaskContext): Result | Promise<Result>;
}

/** What a runner on other machines must know of its job. */
export interface RunnerSetting {
  /** The scratch folder. */
  folder: string;
  /** Absolute paths. */
  inputs: string[];
  warn: (message: string) => void;
}

/** Something that runs tasks: threads here, or a queue elsewhere. */
export interface TaskRunner {
  /** How many tasks to keep submitted. */
  readonly concurrency: number;
  /** Called once, before the first task. */
  open?(setting: RunnerSetting): Promise<void>;
  run<Input, Result>(
    kind: TaskKind<Input, Result>,
    input: Input,
    onProgress?: (fraction: number) => void,
  ): Promise<Result>;
  /** Returns true if another machine will remove a scratch file. With `now`, its name is free again at once. */
  takeForRemoval?(path: string, when: 'now' | 'soon'): boolean;
  /** Stops at once; unfinished tasks reject. */
  close(): Promise<void>;
}
