import type { Page } from 'playwright-core';
import type { OctolodViewer, Vector } from '../../../viewer/index.js';

export interface FlightLog {
  frames: number;
  peakResidentBytes: number;
  bytesFetched: number;
  /** The longest that the cut stayed as it was while the camera moved. */
  longestWaitSeconds: number;
  /** The first view's figures: before the flight, and settled again after it. */
  trianglesBefore: number;
  trianglesAfter: number;
}

/** Circles the model, and dives from the whole of it to a hundredth of its size, at another place each time. */
export function fly(page: Page, seconds: number): Promise<FlightLog> {
  return page.$eval('octolod-viewer', flyInPage, seconds);
}

async function flyInPage(viewer: OctolodViewer, seconds: number): Promise<FlightLog> {
  const [DIVE_SECONDS, DIVE_DEPTH, RADIANS_PER_SECOND, GOLDEN] = [10, 100, 0.25, 0.618034];
  const home = viewer.view as { eye: Vector; target: Vector };
  const distance = Math.hypot(...home.eye.map((value, axis) => value - home.target[axis]));
  const places: Vector[] = [];
  for (let spot = 1; places.length < Math.ceil(seconds / DIVE_SECONDS); spot++) {
    const place = await viewer.pick(((spot * GOLDEN) % 1) * innerWidth, ((spot * Math.SQRT2) % 1) * innerHeight);
    if (place) places.push(place);
  }

  const log = { frames: 0, peakResidentBytes: 0, longestWaitSeconds: 0, trianglesBefore: viewer.stats.triangles };
  const start = performance.now();
  let changed = { time: 0, triangles: 0 };
  performance.mark('flight');
  for (let time = 0; time < seconds; time = (performance.now() - start) / 1000) {
    const dive = Math.sin((Math.PI * time) / DIVE_SECONDS) ** 2;
    const range = distance / DIVE_DEPTH ** dive;
    const place = places[Math.floor(time / DIVE_SECONDS)];
    const target = place.map(
      (value, axis) => value + (range / distance) * (1 - dive) * (home.target[axis] - value),
    ) as Vector;
    const angle = Math.sin(RADIANS_PER_SECOND * time);
    const direction = [Math.sin(angle), 0.2, Math.cos(angle)];
    viewer.view = { target, eye: target.map((value, axis) => value + range * direction[axis]) as Vector };
    await new Promise(requestAnimationFrame);
    const { triangles, residentBytes } = viewer.stats;
    log.frames++;
    log.peakResidentBytes = Math.max(log.peakResidentBytes, residentBytes);
    log.longestWaitSeconds = Math.max(log.longestWaitSeconds, time - changed.time);
    if (triangles !== changed.triangles) changed = { time, triangles };
  }
  viewer.view = home;
  await viewer.settled();
  return { ...log, trianglesAfter: viewer.stats.triangles, bytesFetched: viewer.stats.bytesFetched };
}
