import type { SheetUpdate } from './gpu-layout.js';
import type { GpuSheets } from './gpu-sheets.js';

export interface SheetSender {
  acknowledgeSheets(): void;
  restartSheets(generation: number): void;
}

/** In the page: holds an update until the next frame, and drops those that were made for a lost context. */
export class SheetInbox {
  private waiting?: SheetUpdate;
  private generation = 0;

  constructor(private readonly sender: SheetSender) {}

  get isWaiting(): boolean {
    return this.waiting !== undefined;
  }

  receive(update: SheetUpdate): void {
    this.waiting = update;
  }

  /** Returns whether the picture has changed. */
  advance(sheets: GpuSheets | undefined): boolean {
    const { waiting } = this;
    if (!waiting || !sheets) return false;
    const isCurrent = waiting.generation === this.generation;
    if (isCurrent) sheets.apply(waiting);
    this.dispose();
    this.sender.acknowledgeSheets();
    return isCurrent;
  }

  /** Call when there is a new context. */
  restart(): void {
    this.sender.restartSheets(++this.generation);
  }

  dispose(): void {
    for (const { picture } of this.waiting?.uploads ?? []) picture?.close();
    this.waiting = undefined;
  }
}
