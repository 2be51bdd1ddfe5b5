export interface Progress {
  phase: string;
  /** Of this phase, from 0 to 1. */
  fraction: number;
  /** Of the whole job, where it can tell. */
  overall?: number;
}

const PROGRESS_INTERVAL_MS = 100;

/** Passes on ten reports a second at most, so that a task may report as often as suits it. */
export function throttled(report: (fraction: number) => void): (fraction: number) => void {
  let last = 0;
  return (fraction) => {
    if (performance.now() - last < PROGRESS_INTERVAL_MS) return;
    last = performance.now();
    report(fraction);
  };
}

/** Follows a job through its phases, for progress reports and timings. */
export class PhaseClock {
  /** Wall-clock seconds spent in each phase. */
  readonly seconds: Record<string, number> = {};
  private weights: Record<string, number> = {};
  private readonly fractions: Record<string, number> = {};
  private current = '';
  private since = performance.now();

  constructor(private readonly onProgress?: (progress: Progress) => void) {}

  /** Gives the phases' expected shares of the time, in any unit. */
  expect(weights: Record<string, number>): void {
    this.weights = weights;
  }

  report(phase: string, fraction: number): void {
    const now = performance.now();
    const timed = this.current || phase;
    this.seconds[timed] = (this.seconds[timed] ?? 0) + (now - this.since) / 1000;
    this.since = now;
    this.current = phase;
    this.fractions[phase] = fraction;
    this.onProgress?.({ phase, fraction, overall: this.overall() });
  }

  private overall(): number | undefined {
    if (!(this.current in this.weights)) return undefined;
    let done = 0;
    let total = 0;
    for (const [phase, weight] of Object.entries(this.weights)) {
      done += weight * (this.fractions[phase] ?? 0);
      total += weight;
    }
    return done / total;
  }
}
