/** While the view moves, a pass starts at most this often. Each draws a depth picture, whatever else it finds to do. */
export const MOVING_PASS_MILLISECONDS = 300;
/** While pages arrive or the view moves, the cut changes at most this often, since each change rebuilds batches. */
const UPDATE_MILLISECONDS = { arriving: 200, moving: 550 };

/** Says when the worker should rest. A view that has stopped, with all of its pages, never waits. */
export class Pacing {
  moving = false;
  private passEndedAt = -Infinity;
  private updatedAt = -Infinity;

  notePassEnd(now: number): void {
    this.passEndedAt = now;
  }

  noteUpdate(now: number): void {
    this.updatedAt = now;
  }

  /** Milliseconds until the next pass may start. */
  passDelay(now: number): number {
    return this.moving ? this.passEndedAt + MOVING_PASS_MILLISECONDS - now : 0;
  }

  /** Milliseconds until the cut may change again. */
  updateDelay(now: number, fetching: boolean): number {
    if (!this.moving && !fetching) return 0;
    return this.updatedAt + UPDATE_MILLISECONDS[this.moving ? 'moving' : 'arriving'] - now;
  }
}
