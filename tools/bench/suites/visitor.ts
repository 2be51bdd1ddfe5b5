// What a visitor feels: the picture for its bytes, the cost of motion, and a second visit.
import type { Browser } from 'playwright-core';
import { launchChromium } from '../../browser/launch.js';
import { settledPicture } from '../../browser/picture.js';
import type { Bench, Suite } from '../bench.js';
import { readScan } from '../scan/read-scan.js';
import { formatFigure, type Table } from '../table.js';
import { traceWorker } from '../viewer/frame-work.js';
import { orbit } from '../viewer/orbit.js';
import { comparePictures, drawReference, normalShade, type Camera } from '../viewer/reference-picture.js';
import { drawOneTriangleEach, visit, WINDOW } from '../viewer/visit.js';

const MILLION = 1e6;
const WHOLE: Camera = { eye: [-0.006, 0.124, 0.226], target: [-0.006, 0.124, 0], ...WINDOW };
const CLOSE: Camera = { eye: [-0.006, 0.1, 0.031], target: [-0.006, 0.1, 0.003], ...WINDOW };
/** From coarse to fine, each 1/√2 of the one before. */
const TAUS = Array.from({ length: 11 }, (_, step) => 4 * Math.SQRT1_2 ** step);
const SLOW_LINK = { bitsPerSecond: 5e6, latencyMilliseconds: 150 };
const ORBIT_SECONDS = 12;

interface Run {
  bench: Bench;
  table: Table;
  browser: Browser;
  model: string;
}

interface Rating {
  decibels: number;
  megabytes: number;
}

/** A target frame rate could shrink the cut, and make all of this easy. */
const queryFor = ({ eye, target }: Camera): string => `eye=${eye}&target=${target}&up=y&frame-rate=0`;

/** Returns a function that rates a first visit with some more of a query. */
function pictureRater({ bench, browser, model }: Run, camera: Camera): (more: string) => Promise<Rating> {
  const mesh = readScan(bench.scan(4)),
    reference = drawReference(mesh, camera, normalShade(mesh, camera));
  return (more) =>
    visit(browser, { model, query: `${queryFor(camera)}&colouring=normal${more}` }, async ({ page, settled }) => ({
      decibels: comparePictures(reference, await settledPicture(page)).decibels,
      megabytes: settled.bytesFetched / MILLION,
    }));
}

/** Lowers tau until the best quality is reached. Between two visits, log(bytes) is taken to be linear in decibels. */
async function megabytesFor(qualities: number[], rate: (more: string) => Promise<Rating>): Promise<number[]> {
  const curve: Rating[] = [];
  for (const tau of TAUS)
    if (!curve.some(({ decibels }) => decibels >= Math.max(...qualities))) curve.push(await rate(`&tau=${tau}`));
  return qualities.map((quality) => {
    const reached = curve.findIndex(({ decibels }) => decibels >= quality),
      [before, after] = [curve[reached - 1], curve[reached]];
    if (!before || !after) return after?.megabytes ?? Infinity;
    const share = (quality - before.decibels) / (after.decibels - before.decibels);
    return before.megabytes * (after.megabytes / before.megabytes) ** share;
  });
}

async function measurePictures(run: Run): Promise<void> {
  const { table } = run,
    whole = pictureRater(run, WHOLE);
  const [coarse, fine] = await megabytesFor([30, 37.3], whole);
  table.figure('Whole view at 30 dB', coarse, 'MB', { atMost: 0.4, aim: 0.2 });
  table.figure('Whole view at 37.3 dB', fine, 'MB', { atMost: 1.8, aim: 1 });
  const usual = await whole('');
  table.figure('Whole view at the defaults: quality', usual.decibels, 'dB', { atLeast: 37, aim: 40 });
  table.figure('Whole view at the defaults: fetched', usual.megabytes, 'MB', { atMost: 2.5, aim: 2 });
  const [close] = await megabytesFor([40], pictureRater(run, CLOSE));
  table.figure('Close view at 40 dB', close, 'MB', { atMost: 2, aim: 1.2 });
}

async function measureArrivals({ bench, table, browser, model }: Run): Promise<void> {
  const query = queryFor(WHOLE);
  const { first, second } = await visit(browser, { model, query, speed: SLOW_LINK }, async (first) => ({
    first,
    second: await first.comeBack(),
  }));
  table.figure('First picture: requests', first.firstPicture.requests, '', { atMost: 3 });
  table.figure('First picture: model data', first.firstPicture.bytesFetched / 1024, 'KB', { atMost: 150 });
  table.figure('Settled on 5 Mbit/s with 150 ms latency, from the start of the page', first.seconds, 's', {
    atMost: 6,
    aim: 4,
  });
  table.note('That visit', `${formatFigure(first.settled.triangles)} triangles, ${first.settled.requests} requests`);
  table.figure('Second visit: fetched', second.settled.bytesFetched / MILLION, 'MB', { atMost: 0.1 });

  const bytesOf = (path: string): Promise<number> =>
    visit(browser, { model: path, query }, async ({ settled }) => settled.bytesFetched);
  for (const scan of [...(bench.includes('large') ? [11] : []), ...(bench.includes('huge') ? [21] : [])]) {
    const ratio = (await bytesOf(await bench.model(scan))) / (await bytesOf(model));
    table.figure(`Whole view of scan ${scan}: fetched, against scan 4`, ratio, '×', { atMost: 1.3 });
  }
}

async function measureOrbit({ table, browser, model }: Run): Promise<void> {
  const { result: log, workerMilliseconds } = await visit(
    browser,
    { model, query: queryFor(WHOLE) },
    async ({ page }) => {
      await drawOneTriangleEach(page);
      return traceWorker(browser, page, () => orbit(page, ORBIT_SECONDS));
    },
  );
  const turn = `One orbit in ${ORBIT_SECONDS} s`;
  table.figure(`${turn}: fetched`, log.bytesFetched / MILLION, 'MB', { atMost: 3, aim: 1 });
  table.figure(`${turn}: uploaded to the GPU`, log.bytesUploaded / MILLION / ORBIT_SECONDS, 'MB/s', {
    atMost: 5,
    aim: 1,
  });
  table.figure(`${turn}: the worker's CPU time`, workerMilliseconds / ORBIT_SECONDS, 'ms/s', { atMost: 60, aim: 15 });
  table.figure(`${turn}: most resident bytes`, log.peakResidentBytes / MILLION, 'MB', { atMost: 80, aim: 40 });
  table.note(turn, `${formatFigure(log.frames)} frames`);
}

export default {
  title: 'A visitor to scan 4, at 1280×720',
  async run(bench, table) {
    const model = await bench.model(4),
      browser = await launchChromium();
    try {
      for (const measure of [measurePictures, measureArrivals, measureOrbit])
        await measure({ bench, table, browser, model });
    } finally {
      await browser.close();
    }
  },
} satisfies Suite;
