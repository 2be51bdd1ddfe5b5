// Times whole refinement passes in a worker of the browser, with nothing being drawn.
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import type { Browser } from 'playwright-core';
import { withModelFile } from '../../../packages/disk/index.js';
import type * as Refine from '../../../packages/refine/index.js';
import { serve } from '../../../packages/server/index.js';
import { lensAround } from './cuts.js';

const BUNDLE = new URL('../../../browser/refine.js', import.meta.url);
export const PASSES_PER_LAP = 72;
/** Finer than the triangle budget allows, so that the budget sets the cut. */
const TAU = 0.1;

interface Circling {
  url: string;
  views: Refine.View[];
  triangles: number;
}

export interface PassTimes {
  milliseconds: number[];
  /** The smallest cut that a pass made. */
  fewest: number;
}

/** Runs in the worker. Pages keep arriving between passes, and each pass decodes those that have. */
async function circle(bundle: string, { url, views, triangles }: Circling): Promise<PassTimes> {
  const { HttpSource, openModel, Refiner } = (await import(bundle)) as typeof Refine;
  const pause = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 20));
  const refiner = new Refiner(await openModel(new HttpSource(url)));
  refiner.setBudget({ triangles, bytes: 2 ** 30 });
  const buffers = new Map<number, ArrayBuffer>();
  /** As the viewer's worker does. Returns the size of the cut, if it changed. */
  const pass = (): number => {
    const { batches = [], removed = [], triangles = 0 } = refiner.refine() ?? {};
    refiner.recycle(removed.flatMap((id) => buffers.get(id) ?? []));
    for (const id of removed) buffers.delete(id);
    for (const { id, vertices } of batches) buffers.set(id, vertices.buffer);
    return triangles;
  };
  for (refiner.setView(views[0]); !refiner.settled; await pause()) pass();
  const times: PassTimes = { milliseconds: [], fewest: Infinity };
  for (const view of views.slice(1)) {
    await pause();
    const start = performance.now();
    refiner.setView(view);
    times.fewest = Math.min(times.fewest, pass());
    times.milliseconds.push(performance.now() - start);
  }
  return times;
}

export async function timePasses(
  browser: Browser,
  model: string,
  { triangles, laps }: { triangles: number; laps: number },
): Promise<PassTimes> {
  const views = await withModelFile(model, async (opened) =>
    Array.from({ length: laps * PASSES_PER_LAP + 1 }, (_, pass): Refine.View => {
      const { eye, pose, size } = lensAround(opened, (360 * pass) / PASSES_PER_LAP);
      return { eye, target: pose.target, ...size, tau: TAU };
    }),
  );
  const server = await serve(model, { port: 0 });
  const page = await browser.newPage();
  try {
    await page.route(server.url, (route) => route.fulfill({ contentType: 'text/html', body: '' }));
    await page.goto(server.url);
    const circling: Circling = { url: new URL(basename(model), server.url).href, views, triangles };
    return await page.evaluate(
      ({ bundle, program, circling }) =>
        new Promise<PassTimes>((resolve, reject) => {
          const link = (text: string): string => URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
          const worker = new Worker(
            link(`(${program})('${link(bundle)}', ${JSON.stringify(circling)}).then(postMessage, reportError);`),
            { type: 'module' },
          );
          worker.onmessage = ({ data }) => resolve(data as PassTimes);
          worker.onerror = ({ message }) => reject(new Error(message));
        }),
      { bundle: readFileSync(BUNDLE, 'utf8'), program: circle.toString(), circling },
    );
  } finally {
    await page.close();
    await server.close();
  }
}
