import assert from 'node:assert/strict';
import { decodePng } from '../../dist/tools/browser/picture.js';
import { until } from '../support/process.js';
import { cube } from '../support/shapes.js';
import { modelBytes, viewerSuite } from './browser.js';
import { gap, pixelAt } from './pictures.js';

const ARTICLE = '<octolod-viewer src="model.olod"></octolod-viewer><div style="height:3000px"></div>';
const POSTER = '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 5"><path d="M0 0h8v5H0z" fill="red"/></svg>';

describe('viewer: among other things on a page', () => {
  const suite = viewerSuite();
  beforeEach(async () => (suite.host.files['/model.olod'] = await modelBytes('cube-1', cube)));

  /** Does a gesture, and says what it moved. */
  async function effectOf(tab, gesture) {
    await tab.page.evaluate(() => scrollTo(0, 0));
    const before = await tab.state();
    await gesture();
    await tab.page.waitForFunction(
      (eye) => scrollY > 0 || String(document.querySelector('octolod-viewer').view.eye) !== eye,
      String(before.eye),
    );
    const movedModel = gap((await tab.state()).eye, before.eye) > 0;
    return [movedModel && 'model', (await tab.page.evaluate(() => scrollY)) > 0 && 'page'].filter(Boolean).join();
  }

  it('lets the wheel scroll the page, until the visitor holds Ctrl or clicks the model', async () => {
    const tab = await suite.embed(ARTICLE);
    const { mouse, keyboard } = tab.page;
    const wheel = () => effectOf(tab, () => mouse.move(240, 120).then(() => mouse.wheel(0, 60)));
    await tab.page
      .locator('.scroll-hint')
      .evaluate((hint) =>
        new MutationObserver(() => (window.hint = hint.textContent)).observe(hint, { childList: true }),
      );
    assert.equal(await wheel(), 'page');
    assert.match(await tab.page.evaluate(() => window.hint), /hold Ctrl/);
    await keyboard.down('Control');
    assert.equal(await wheel(), 'model');
    await keyboard.up('Control');
    await mouse.click(240, 120);
    assert.equal(await wheel(), 'model');
    await mouse.move(240, 340);
    assert.equal(await wheel(), 'page');
    await tab.run((viewer) => viewer.setAttribute('gestures', 'greedy'));
    assert.equal(await wheel(), 'model');
  });

  it('lets a vertical swipe scroll the page, until the visitor taps the model', async () => {
    const tab = await suite.embed(ARTICLE, { hasTouch: true });
    const device = await tab.page.context().newCDPSession(tab.page);
    const swipe = () =>
      effectOf(tab, async () => {
        for (let step = 0; step <= 8; step++) {
          const touchPoints = [{ x: 240, y: 200 - 10 * Math.min(step, 6) }];
          await device.send('Input.dispatchTouchEvent', { type: step ? 'touchMove' : 'touchStart', touchPoints });
        }
        // A finger that has come to rest starts no fling.
        await tab.page.waitForTimeout(150);
        await device.send('Input.dispatchTouchEvent', { type: 'touchEnd', touchPoints: [] });
      });
    assert.equal(await swipe(), 'page');
    await tab.page.touchscreen.tap(240, 100);
    assert.equal(await swipe(), 'model');
  });

  it('shows a poster, and asks for nothing until a lazy viewer comes near', async () => {
    suite.host.files['/poster.svg'] = POSTER;
    const tab = await suite.embed(
      '<div style="height:3000px"></div><octolod-viewer src="model.olod" loading="lazy" poster="poster.svg"></octolod-viewer>',
    );
    await tab.page.evaluate(() => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve, 100))));
    assert.deepEqual([suite.host.log.length, tab.page.workers().length], [0, 0]);
    let answer;
    suite.host.fault = () => new Promise((resolve) => (answer = resolve));
    await tab.run((viewer) => viewer.scrollIntoView());
    await tab.page.locator('.poster').evaluate((poster) => poster.decode());
    assert.deepEqual(pixelAt(await decodePng(await tab.page.screenshot()), 240, 200), [255, 0, 0, 255]);
    await until(() => answer);
    answer();
    assert.equal((await tab.state()).triangles, 12);
    assert.equal(await tab.page.locator('.poster').isVisible(), false);
  });

  it('shows forty at once, and turns any of them', async () => {
    const one =
      '<octolod-viewer src="model.olod" controls="none" style="float:left;width:60px;height:72px"></octolod-viewer>';
    const tab = await suite.embed(one.repeat(40));
    const { page } = tab;
    page.on('console', (message) => assert.doesNotMatch(message.text(), /Too many active WebGL contexts/));
    const middles = async () => {
      await page.$$eval('octolod-viewer', (all) => Promise.all(all.map((viewer) => viewer.settled())));
      const picture = await decodePng(await page.screenshot());
      return Array.from(
        { length: 40 },
        (_, index) => pixelAt(picture, 26 + 60 * (index % 8), 36 + 72 * (index >> 3))[0],
      );
    };
    const before = await middles();
    assert.deepEqual(
      before.filter((red) => red < 80),
      [],
    );
    const parked = await page.$$eval('octolod-viewer', (all) =>
      all.findIndex((viewer) => viewer.shadowRoot.querySelector('canvas').getContext('2d')),
    );
    await page.mouse.move(30 + 60 * (parked % 8), 36 + 72 * (parked >> 3));
    await page.mouse.down();
    await page.mouse.move(43 + 60 * (parked % 8), 36 + 72 * (parked >> 3));
    await page.mouse.up();
    assert.deepEqual(
      (await middles()).flatMap((red, index) => (red === before[index] ? [] : index)),
      [parked],
    );
  });
});
