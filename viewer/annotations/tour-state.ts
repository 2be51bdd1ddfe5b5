import { OctolodError } from '../../packages/errors/index.js';
import { checkTour, type TourStop } from '../../packages/exhibit/index.js';

/** A viewer's tour, and how far the visitor is in it. */
export class TourState {
  stops: readonly TourStop[] = [];
  /** Of the stop on show, or -1. */
  index = -1;

  replace(stops: unknown): void {
    this.stops = Object.freeze(checkTour(stops ?? []));
    if (this.index >= this.stops.length) this.index = -1;
  }

  /** Returns the stop, or nothing for -1. */
  goTo(index: number): TourStop | undefined {
    if (index !== -1 && !(Number.isInteger(index) && index in this.stops))
      throw new OctolodError('usage', `the tour has ${this.stops.length} stops, and none with the index ${index}`);
    this.index = index;
    return this.stops[index];
  }
}
