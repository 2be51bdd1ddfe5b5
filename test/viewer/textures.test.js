import assert from 'node:assert/strict';
import { decodePng } from '../../dist/tools/browser/picture.js';
import { viewerSuite, withoutWebGl2 } from './browser.js';
import { assertNear, coverage, difference, pixelAt, shareOf } from './pictures.js';
import { errorOn, queryOf, VIEWS, wallBytes } from './textured-wall.js';

const assertBelow = (value, limit) => assert.ok(value < limit, `${value} is not below ${limit}`);
const corrupt = (exchange) => void (exchange.body = exchange.body.map((byte, at) => (at % 100 === 50 ? ~byte : byte)));

describe('viewer: textures', () => {
  const suite = viewerSuite();
  beforeEach(async () => (suite.host.files['/model.olod'] = await wallBytes()));
  const pictureFrom = async (tab, { eye, target }) => (await tab.moveTo(eye, target), tab.picture());

  it("shows the source's values from near, far and behind, and fetches only what is in sight", async () => {
    const tab = await suite.open(queryOf(VIEWS.near));
    assertBelow(errorOn('front', await tab.picture(), VIEWS.near), 5);
    assertBelow((await tab.state()).bytesFetched, 0.35 * (await wallBytes()).length);
    assertBelow(errorOn('front', await pictureFrom(tab, VIEWS.slanted), VIEWS.slanted), 9);
    assertBelow(errorOn('back', await pictureFrom(tab, VIEWS.back), VIEWS.back), 12);
    assertBelow(errorOn('stamp', await pictureFrom(tab, VIEWS.stamp), VIEWS.stamp), 12);
    const [red, green, blue] = pixelAt(await pictureFrom(tab, VIEWS.whole), 380, 250);
    assert.ok(red > 150 && green < 50 && blue < 50, `the plate is ${[red, green, blue]}`);
  });

  it('fetches for device pixels, waits for them in a screenshot, and keeps to the memory budget', async () => {
    const tab = await suite.open(`${queryOf(VIEWS.whole)}&memory-budget=32`, {
      deviceScaleFactor: 2,
      viewport: { width: 320, height: 240 },
    });
    const early = await tab.run(async (viewer) => {
      if (!viewer.view) await new Promise((resolve) => viewer.addEventListener('load', resolve));
      return [...new Uint8Array(await (await viewer.screenshot({ transparent: true })).arrayBuffer())];
    });
    assert.equal(difference(await decodePng(Buffer.from(early)), await tab.picture()), 0);
    // The level for CSS pixels would lose the front's finest waves.
    assertBelow(errorOn('front', await tab.picture(), VIEWS.whole), 4);
    await tab.configure({ memoryBudget: 16 });
    for (const view of [VIEWS.back, VIEWS.near])
      assertBelow((await tab.moveTo(view.eye, view.target)).residentBytes, 16 * 2 ** 20);
    assertBelow(errorOn('front', await tab.picture(), VIEWS.near), 12);
  });

  it('takes lights, plain colour, wireframe and a section', async () => {
    const tab = await suite.open(queryOf(VIEWS.whole));
    const unlit = await tab.picture();
    const vivid = (picture) => shareOf(picture, (red, green) => green > red + 60) / coverage(picture);
    for (const changes of [{ lighting: 'studio' }, { light: { direction: 0, height: 20 } }]) {
      await tab.configure(changes);
      const lit = await tab.picture();
      assert.ok(difference(lit, unlit) > 0.1 && vivid(lit) > 0.05);
    }
    await tab.configure({ light: null, lighting: 'auto', shading: 'wireframe', section: { axis: 'x', position: 0.5 } });
    const cut = await tab.picture();
    assertNear(coverage(cut), 0.4 * coverage(unlit), 0.02);
    assert.deepEqual(pixelAt(cut, 90, 120), pixelAt(unlit, 90, 120));
    await tab.configure({ section: null, colouring: 'plain' });
    assert.equal(vivid(await tab.picture()), 0);
  });

  it('shows a coarser level while sheets are corrupt, and recovers from that and from a lost context', async () => {
    const tab = await suite.open(queryOf(VIEWS.whole));
    await tab.state();
    suite.host.fault = (exchange) => exchange.offset > 0 && corrupt(exchange);
    await tab.run((viewer, view) => void (viewer.view = view), VIEWS.near);
    assert.match(await tab.complaint(), /Some detail is missing.*of the texture fails its checksum/s);
    const png = await tab.run(async (viewer) => [...new Uint8Array(await (await viewer.screenshot()).arrayBuffer())]);
    const coarse = errorOn('front', await decodePng(Buffer.from(png)), VIEWS.near);
    suite.host.fault = undefined;
    await tab.press('Try again');
    const [fine, { requests }] = [await tab.picture(), await tab.state()];
    assert.ok(errorOn('front', fine, VIEWS.near) < coarse && coarse < 20, String(coarse));

    await tab.page.locator('canvas').evaluate(async (canvas) => {
      const extension = canvas.getContext('webgl2').getExtension('WEBGL_lose_context');
      await new Promise((resolve) => (canvas.addEventListener('webglcontextlost', resolve), extension.loseContext()));
      setTimeout(() => extension.restoreContext());
    });
    assert.equal(difference(await tab.picture(), fine), 0);
    assert.equal((await tab.state()).requests, requests);
  });

  it('falls back on vertex colours without WebGL 2, and says so', async () => {
    const tab = await suite.open(queryOf(VIEWS.near), { prepare: withoutWebGl2 });
    assert.ok(shareOf(await tab.picture(), (red, green, blue) => red + green + blue > 150) > 0.99);
    assert.equal((await tab.state()).requests, 1);
    await tab.page.getByText('no WebGL 2').waitFor();
  });
});
