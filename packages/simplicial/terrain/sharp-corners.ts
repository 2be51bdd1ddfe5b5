import type { VertexLinks } from '../mesh/vertex-links.js';
import { GAP } from '../store/nibble-code.js';
import type { NewPoints } from './new-points.js';
import type { Plan } from './plan.js';

/** Squared distances from a tip that differ by less than this share are one distance. */
const SAME_SHELL = 1e-3;

/**
 * The corners of the border that are below the minimum angle. Mending the triangles in them would
 * never end, so those are left alone, by the rule of Miller, Pav and Walkington.
 *
 *              b _.-
 *      tip  _.-'|
 *           `-._|
 *              a `-.
 */
export class SharpCorners {
  /** For the new points on a corner's two sides, its tip: ahead of them along the border, or behind. */
  private readonly tipAhead = new Map<number, number>();
  private readonly tipBehind = new Map<number, number>();

  constructor(
    private readonly links: VertexLinks,
    private readonly plan: Plan,
    private readonly newPoints: NewPoints,
  ) {}

  /** Call once `middle` has split the border edge from `tail` to `head`. */
  noteSplit(tail: number, middle: number, head: number): void {
    const { links, newPoints, tipAhead, tipBehind } = this;
    if (newPoints.isNew(head)) {
      if (tipAhead.has(head)) tipAhead.set(middle, tipAhead.get(head) ?? GAP);
    } else {
      let first = middle;
      while (links.apex(first, head) !== GAP) first = links.apex(first, head);
      if (this.isSharp(head, first, middle)) tipAhead.set(middle, head);
    }
    if (newPoints.isNew(tail)) {
      if (tipBehind.has(tail)) tipBehind.set(middle, tipBehind.get(tail) ?? GAP);
    } else {
      let last = middle;
      while (links.apex(tail, last) !== GAP) last = links.apex(tail, last);
      if (this.isSharp(tail, middle, last)) tipBehind.set(middle, tail);
    }
  }

  /**
   * Whether a skinny triangle is a corner's own, or its shortest edge, from `a` to `b`, spans a corner at one distance
   * from the tip.
   */
  forces(a: number, b: number, c: number): boolean {
    return (this.links.apex(c, b) === GAP && this.links.apex(a, c) === GAP) || this.spans(a, b) || this.spans(b, a);
  }

  private spans(before: number, after: number): boolean {
    const tip = this.tipAhead.get(before);
    if (tip === undefined || tip !== this.tipBehind.get(after)) return false;
    const shell = this.plan.distanceSquared(tip, before);
    return Math.abs(shell - this.plan.distanceSquared(tip, after)) < SAME_SHELL * shell;
  }

  /** Whether the angle at `tip`, counterclockwise from `first` to `last`, is below the minimum. */
  private isSharp(tip: number, first: number, last: number): boolean {
    const angle = Math.atan2(this.plan.cross(tip, first, last), this.plan.dot(tip, first, last));
    return angle >= 0 && angle < this.plan.minAngle;
  }
}
