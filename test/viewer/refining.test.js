import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { peakSignalToNoise } from '../../dist/tools/browser/picture.js';
import { bumpyBall } from '../support/shapes.js';
import { FRONT, modelBytes, NEAR, viewerSuite } from './browser.js';
import { coverage, difference } from './pictures.js';

/** Counts frames and draw calls, and notes the morph weights that the shader gets. */
function spyOnDrawing() {
  // A clock that goes by frames makes even a busy machine seem quick enough to morph.
  performance.now = () => 40 * window.frameCount;
  Object.assign(window, { frameCount: 0, drawCount: 0, partWeights: 0 });
  const spy = (owner, name, note) => {
    const real = owner[name];
    owner[name] = function (...args) {
      note(...args);
      return real.apply(this, args);
    };
  };
  spy(window, 'requestAnimationFrame', () => window.frameCount++);
  spy(WebGL2RenderingContext.prototype, 'drawElements', () => {
    window.drawCount++;
    window.firstPicture ??= document.querySelector('octolod-viewer').stats;
  });
  spy(WebGL2RenderingContext.prototype, 'uniform1f', (_, value) => (window.partWeights += value > 0 && value < 1));
}

describe('viewer: refining', () => {
  const suite = viewerSuite();

  it('fetches and refines on coming closer, and collapses on leaving', async () => {
    const tab = await suite.open('eye=0,0,90&target=0,0,0');
    const far = await tab.state();
    assert.ok(far.triangles > 100 && far.bytesFetched < far.model.bytes / 2, JSON.stringify(far));
    await tab.configure({ tau: 0.25 });
    const near = await tab.moveTo([0, 0, 2.5], [0, 0, 0]);
    assert.ok(
      near.triangles > 5 * far.triangles && near.requests > far.requests && near.bytesFetched > far.bytesFetched,
    );
    assert.ok(coverage(await tab.picture()) > 0.6);
    assert.ok(suite.host.log.every(({ headers }) => headers.range));
    await tab.configure({ tau: 0.5 });
    const { triangles } = await tab.moveTo([0, 0, 90], [0, 0, 0]);
    // An expanded node may stay so down to 0.3 of the error at which it is first drawn.
    const finer = await (await suite.open('eye=0,0,90&target=0,0,0&tau=0.15')).state();
    assert.ok(
      triangles <= finer.triangles && triangles < near.triangles / 5,
      `${triangles}, against ${finer.triangles}`,
    );
    assert.match(await tab.page.locator('.counts').innerText(), /^[\d.]+K? of 76\.8K triangles · \d+ KB loaded$/);
  });

  it('draws first from one request, morphs, and then neither draws nor fetches', async () => {
    const tab = await suite.open(NEAR, { prepare: spyOnDrawing });
    const { requests } = await tab.state();
    const activity = () => tab.page.evaluate(() => [window.frameCount, window.drawCount]);
    const before = await activity();
    await sleep(700);
    assert.deepEqual(await activity(), before);
    assert.equal(suite.host.log.length, requests);
    const { firstPicture, partWeights } = await tab.page.evaluate(() => ({
      firstPicture: window.firstPicture,
      partWeights: window.partWeights,
    }));
    assert.ok(
      requests > 1 && firstPicture.requests === 1 && firstPicture.bytesFetched <= 150_000,
      JSON.stringify({ requests, firstPicture }),
    );
    assert.ok(partWeights > 0);
  });

  it('comes nearer the full picture as tau falls', async () => {
    const tab = await suite.open(`${FRONT}&tau=0`);
    const full = await tab.picture();
    const quality = [];
    for (const tau of [8, 0.5]) {
      await tab.configure({ tau });
      quality.push(peakSignalToNoise(await tab.picture(), full));
    }
    assert.ok(quality[1] >= 30 && quality[1] > quality[0] + 3, String(quality));
  });

  it('keeps to the triangle budget, and gives it back', async () => {
    const tab = await suite.open(`${FRONT}&tau=0.1&triangle-budget=3000`);
    const tight = await tab.state();
    assert.ok(tight.triangles <= 3000 && tight.triangles > 2000, String(tight.triangles));
    await tab.configure({ triangleBudget: 1e6 });
    assert.ok((await tab.state()).triangles > 10_000);
  });

  it('keeps to the memory budget by evicting, and goes on refining', async () => {
    suite.host.files['/model.olod'] = await modelBytes('large', () => bumpyBall(200));
    const tab = await suite.open(`eye=0,0,2&target=0,0,1&up=y&tau=0.1&memory-budget=16&storage-budget=0`);
    await tab.run((viewer) =>
      viewer.addEventListener(
        'progress',
        ({ detail }) => (window.peak = Math.max(window.peak ?? 0, detail.residentBytes)),
      ),
    );
    const first = await tab.state();
    let last;
    for (const [x, z] of [
      [1, 0],
      [0, -1],
      [-1, 0],
      [0, 1],
    ])
      last = await tab.moveTo([2 * x, 0, 2 * z], [x, 0, z]);
    const peak = await tab.page.evaluate(() => window.peak);
    assert.ok(peak <= 16 * 2 ** 20 && peak > 6 * 2 ** 20, String(peak));
    const ranges = suite.host.log.map(({ headers }) => headers.range.match(/\d+/g).map(Number));
    const repeats = ([start], at) => ranges.slice(0, at).some(([from, to]) => from <= start && start <= to);
    assert.ok(ranges.some(repeats), 'evicted pages are fetched again');
    assert.ok(last.triangles > 0.8 * first.triangles);
  });

  it('shows less while moving too slowly, and everything at rest', async () => {
    const tab = await suite.open(`${FRONT}&tau=0&frame-rate=1000`);
    const atRest = await tab.state();
    const moving = await tab.run(async (viewer, full) => {
      for (let frame = 0; frame < 300 && viewer.stats.triangles > 0.7 * full; frame++) {
        viewer.view = { eye: [0.001 * frame, 0, 4], target: [0, 0, 0] };
        await new Promise(requestAnimationFrame);
      }
      return viewer.stats.triangles;
    }, atRest.triangles);
    assert.ok(moving <= 0.7 * atRest.triangles);
    assert.equal((await tab.state()).triangles, atRest.triangles);
  });

  it('freezes the cut to be seen from outside, coloured by level', async () => {
    const tab = await suite.open(NEAR);
    const inside = await tab.state();
    await tab.openAdvanced();
    await tab.page.getByLabel('Freeze detail').check();
    const outside = await tab.moveTo([4, 0, 3], [0, 0, 0]);
    assert.deepEqual([outside.triangles, outside.requests], [inside.triangles, inside.requests]);
    assert.equal((await tab.page.locator('.frustum').getAttribute('d')).split('M').length, 9);
    const plain = await tab.picture();
    await tab.page.getByLabel('By level').check();
    assert.ok(difference(await tab.picture(), plain) > 0.8 * coverage(plain));
    await tab.page.getByLabel('Freeze detail').uncheck();
    assert.notEqual((await tab.state()).triangles, inside.triangles);
  });
});
