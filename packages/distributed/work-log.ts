export interface KindTimes {
  count: number;
  /** Summed over the tasks. */
  seconds: number;
  longest: number;
}

export interface ClusterReport {
  /** How many worker processes finished a task. */
  workers: number;
  /** Tasks that had to be sent again. */
  repeatedTasks: number;
  /** Time with no task or only one to run, which more machines would not shorten. */
  serialSeconds: number;
  /** By kind of task. */
  tasks: Record<string, KindTimes>;
}

/** Adds up where a build's time went. */
export class WorkLog {
  repeatedTasks = 0;
  private readonly workers = new Set<string>();
  private readonly tasks: Record<string, KindTimes> = {};
  private outstanding = 0;
  private since = performance.now();
  private serialSeconds = 0;

  /** Notes that a task was submitted (1) or settled (-1). */
  count(change: number): void {
    const now = performance.now();
    if (this.outstanding <= 1) this.serialSeconds += (now - this.since) / 1000;
    this.since = now;
    this.outstanding += change;
  }

  get isIdle(): boolean {
    return this.outstanding === 0;
  }

  finish(kind: string, worker: string, seconds: number): void {
    const times = (this.tasks[kind] ??= { count: 0, seconds: 0, longest: 0 });
    times.count++;
    times.seconds += seconds;
    times.longest = Math.max(times.longest, seconds);
    this.workers.add(worker);
  }

  meanSeconds(kind: string): number | undefined {
    const times: KindTimes | undefined = this.tasks[kind];
    return times && times.seconds / times.count;
  }

  report(): ClusterReport {
    this.count(0);
    return {
      workers: this.workers.size,
      repeatedTasks: this.repeatedTasks,
      serialSeconds: this.serialSeconds,
      tasks: this.tasks,
    };
  }
}
