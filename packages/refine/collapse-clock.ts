import type { RefineKernel } from './kernel.js';

/** Gives each update's collapses their time to slide shut, and then ends them. */
export class CollapseClock {
  private readonly timers = new Set<ReturnType<typeof setTimeout>>();
  /** The last update whose collapses have had their time, until they are ended. */
  private dueEpoch = 0;

  constructor(
    private readonly wasm: RefineKernel,
    private readonly options: { milliseconds: number; onDue: () => void },
  ) {}

  /** Whether collapses take any time. */
  get morphs(): boolean {
    return this.options.milliseconds > 0;
  }

  get isUnderWay(): boolean {
    return this.wasm.exports.collapsingCount() > 0;
  }

  /** Call after the cut has moved. */
  start(epoch: number): void {
    if (!this.isUnderWay) return;
    const timer = setTimeout(() => {
      this.timers.delete(timer);
      if (!this.isUnderWay) return;
      this.dueEpoch = epoch;
      this.options.onDue();
    }, this.options.milliseconds);
    this.timers.add(timer);
  }

  finishDue(): void {
    if (this.dueEpoch > 0) this.wasm.exports.finishCollapses(this.dueEpoch);
    this.dueEpoch = 0;
  }

  stop(): void {
    for (const timer of this.timers) clearTimeout(timer);
  }
}
