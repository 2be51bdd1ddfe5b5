/** Below this a model stops being recognisable, so a slow device gets a slower frame instead. */
const FEWEST_TRIANGLES = 40_000;
/** A pause this long ends a movement. */
const REST_MILLISECONDS = 200;
/** Frames are judged in groups of at least this long, which gives the last change time to act. */
const WINDOW = { milliseconds: 250, frames: 3 };
/** As shares of the target frame time. Displays step between rates, so there is a dead band. */
const TOO_SLOW = 1.25;
const FAST_ENOUGH = 0.8;
const GROWTH = 1.25;
const DEEPEST_CUT = 0.4;

export interface FrameReport {
  now: number;
  /** Whether the camera differs from the last frame's. */
  moved: boolean;
  drawn: number;
  frameRate: number;
}

/**
 * Learns how many triangles this device can draw at the target frame rate, and asks for no more while the camera moves.
 */
export class Governor {
  /** What to show at most, as of the last frame. */
  affordable = Infinity;
  /** While true, it needs to be told of every frame. */
  watching = false;
  /** Whether the camera has moved in more than one frame, and has not yet rested. */
  inMotion = false;
  private learned = Infinity;
  private intervals: number[] = [];
  private movedAt = -Infinity;
  private lastFrameMoved = false;

  observe(frame: FrameReport): void {
    const { now, moved, frameRate } = frame;
    if (moved && this.lastFrameMoved) this.judge(now - this.movedAt, frame);
    // A single jump is no movement.
    this.inMotion ||= moved && this.watching;
    if (moved && this.watching && frameRate > 0) this.affordable = this.learned;
    if (moved) this.movedAt = now;
    this.lastFrameMoved = moved;
    this.watching = now - this.movedAt < REST_MILLISECONDS;
    this.inMotion &&= this.watching;
    if (!this.watching) this.affordable = Infinity;
  }

  private judge(interval: number, { drawn, frameRate }: FrameReport): void {
    const { intervals } = this;
    intervals.push(interval);
    if (intervals.length < WINDOW.frames || intervals.reduce((sum, each) => sum + each) < WINDOW.milliseconds) return;
    this.intervals = [];
    // The median ignores a pause that had another cause.
    const load = (intervals.sort((a, b) => a - b)[intervals.length >> 1] * frameRate) / 1000;
    if (load > TOO_SLOW)
      this.learned = Math.max(FEWEST_TRIANGLES, Math.min(this.learned, drawn * Math.max(DEEPEST_CUT, 1 / load)));
    else if (load < FAST_ENOUGH) this.learned = Math.max(this.learned, drawn * GROWTH);
  }
}
