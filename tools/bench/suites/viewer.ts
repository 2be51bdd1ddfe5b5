import type { Browser } from 'playwright-core';
import { MEGABYTE, withModelFile } from '../../../packages/disk/index.js';
import { launchChromium } from '../../browser/launch.js';
import type { Bench, Suite } from '../bench.js';
import { formatFigure, type Table } from '../table.js';
import { wrongSilhouettePixels } from '../viewer/cuts.js';
import { fly } from '../viewer/flight.js';
import { percentile, traceFrames } from '../viewer/frame-work.js';
import { PASSES_PER_LAP, timePasses } from '../viewer/passes.js';
import { drawOneTriangleEach, visit } from '../viewer/visit.js';

/** In MB: small, so that the flight has to evict. */
const FLIGHT_BUDGET = 192;
const LONGEST_WAIT_SECONDS = 3;

interface Run {
  bench: Bench;
  table: Table;
  browser: Browser;
}

async function measureOutlines({ bench, table }: Run): Promise<void> {
  const model = await bench.model(2);
  const wrong = await withModelFile(model, (opened) => wrongSilhouettePixels(opened, { tau: 1, turns: [0, 120, 240] }));
  table.figure(
    'Wrong silhouette pixels against an isotropic metric at equal triangles, scan 2, τ=1, three views',
    wrong.curvature / wrong.isotropic,
    '×',
    { atMost: 0.7 },
  );
}

async function measurePasses({ bench, table, browser }: Run): Promise<void> {
  // The cut stops at the last whole rank within the budget, and a rank can hold a tenth of it.
  const { milliseconds, fewest } = await timePasses(browser, await bench.model(4), { triangles: 1_120_000, laps: 2 });
  table.figure('The smallest cut of the passes below', fewest, 'triangles', { atLeast: 1e6 });
  for (const [lap, pages] of ['first lap, decoding new pages', 'second lap'].entries()) {
    const times = milliseconds.slice(lap * PASSES_PER_LAP, (lap + 1) * PASSES_PER_LAP);
    const measure = `One pass in a worker, with its batches, circling by 5°, ${pages}`;
    table.figure(`${measure}: median`, percentile(times, 0.5), 'ms', { atMost: 100 });
    table.figure(`${measure}: slowest`, percentile(times, 1), 'ms');
  }
}

async function measureFlight({ bench, table, browser }: Run): Promise<void> {
  const [scan, seconds] = bench.includes('large') ? [11, 300] : [4, 30];
  // A target frame rate could shrink the cut, and make all of this easy.
  const query = `memory-budget=${FLIGHT_BUDGET}&frame-rate=0`;
  const { result: log, work } = await visit(browser, { model: await bench.model(scan), query }, async ({ page }) => {
    await drawOneTriangleEach(page);
    return traceFrames(browser, page, () => fly(page, seconds));
  });
  const flight = `${seconds} s of flight through scan ${scan}`;
  table.figure(
    `${flight}: main-thread CPU time in script per frame, 99th percentile`,
    percentile(work.cpu, 0.99),
    'ms',
    { atMost: 8 },
  );
  table.figure(`${flight}: the same by the clock`, percentile(work.wall, 0.99), 'ms');
  table.figure(`${flight}: peak resident bytes`, log.peakResidentBytes / MEGABYTE, 'MB', { atMost: FLIGHT_BUDGET });
  table.figure(`${flight}: longest time without a new cut`, log.longestWaitSeconds, 's', {
    atMost: LONGEST_WAIT_SECONDS,
  });
  table.figure(
    `${flight}: triangles in the first view afterwards, against before`,
    log.trianglesAfter / log.trianglesBefore,
    '×',
    { atLeast: 0.95 },
  );
  table.note(flight, `${formatFigure(log.frames)} frames, ${formatFigure(log.bytesFetched / MEGABYTE, 'MB')} fetched`);
}

export default {
  title: 'Viewer under a budget, at 1280×720',
  async run(bench, table) {
    const browser = await launchChromium();
    try {
      for (const measure of [measureOutlines, measurePasses, measureFlight]) await measure({ bench, table, browser });
    } finally {
      await browser.close();
    }
  },
} satisfies Suite;
