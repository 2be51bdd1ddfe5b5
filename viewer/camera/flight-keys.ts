import { along } from '../../packages/exhibit/index.js';
import type { Vector } from '../../packages/geometry/index.js';

/** By place on the keyboard, whatever its layout, and along the camera's axes. */
const DIRECTIONS: Partial<Record<string, Vector>> = {
  KeyW: [0, 0, -1],
  KeyS: [0, 0, 1],
  KeyA: [-1, 0, 0],
  KeyD: [1, 0, 0],
  KeyE: [0, 1, 0],
  KeyQ: [0, -1, 0],
};

/** A frame counts for no more than this, so that a hiccup cannot throw the camera through a wall. */
const LONGEST_SECONDS = 0.2;
/** A tap between two frames still moves. */
const SHORTEST_SECONDS = 1 / 60;

/** Which flying keys are held, and for how long. */
export class FlightKeys {
  private readonly held = new Map<string, { direction: Vector; since: number; released: boolean }>();

  get active(): boolean {
    return this.held.size > 0;
  }

  /** Returns whether it is a flying key. */
  press(code: string): boolean {
    const direction = DIRECTIONS[code];
    if (direction)
      this.held.set(code, { direction, since: this.held.get(code)?.since ?? performance.now(), released: false });
    return direction !== undefined;
  }

  /** Without a code, releases all. */
  release(code?: string): void {
    for (const [held, key] of this.held) key.released ||= code === undefined || code === held;
  }

  /** The sum of direction times seconds since the last call. */
  take(now: number): Vector {
    let travel: Vector = [0, 0, 0];
    for (const [code, key] of this.held) {
      const seconds = Math.max(key.released ? SHORTEST_SECONDS : 0, (now - key.since) / 1000);
      travel = along(travel, key.direction, Math.min(LONGEST_SECONDS, seconds));
      key.since = now;
      if (key.released) this.held.delete(code);
    }
    return travel;
  }
}
