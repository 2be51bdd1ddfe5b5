// The golden files in a real browser, through the element as release 1.0 described it.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { modelInfo } from 'octolod';
import { dataPath } from '../support/data.js';
import { viewerSuite } from '../viewer/browser.js';
import { assertNear, coverage, shareOf } from '../viewer/pictures.js';

const MODELS = readdirSync(dataPath('golden')).filter((name) => name.endsWith('.olod'));
const STYLE = 'style="width: 240px; height: 180px"';

describe('the viewer, for what has been released', () => {
  const suite = viewerSuite();
  beforeEach(() => {
    for (const name of MODELS) suite.host.files[`/${name}`] = readFileSync(dataPath(`golden/${name}`));
  });

  it('draws every golden model', async () => {
    const tab = await suite.embed(`<octolod-viewer tau="0" ${STYLE}></octolod-viewer>`);
    for (const name of MODELS) {
      await tab.run((viewer, name) => viewer.open(name), name);
      const [picture, { model }] = [await tab.picture(), await tab.state()];
      assert.equal(model.triangles, (await modelInfo(dataPath(`golden/${name}`))).triangles, name);
      assert.ok(coverage(picture) > 0.05, name);
      const reddish = shareOf(picture, (red, green, blue) => red > 1.5 * Math.max(green, blue));
      if (/baked|textured/.test(name)) assert.ok(reddish > 0.3 * coverage(picture), `${name}: ${reddish}`);
    }
  });

  it("keeps release 1.0's attributes, settings, members and events", async () => {
    const tab = await suite.embed(`<octolod-viewer label="Ball" eye="0,0,4" target="0,0,0" controls="none" tau="1"
      shading="flat" colouring="plain" navigation="fly" up="y" triangle-budget="50000" memory-budget="64"
      frame-rate="0" ${STYLE}></octolod-viewer>`);
    const seen = await tab.run(async (viewer) => {
      const [details, ranges] = [(window.details = {}), []];
      for (const type of ['load', 'error', 'progress', 'viewchange', 'settingschange', 'measure'])
        viewer.addEventListener(type, ({ detail }) => (details[type] = detail));
      viewer.fetch = (url, init) => ranges.push(new Headers(init.headers).get('range')) && fetch(url, init);
      viewer.src = 'version-1-plain.olod';
      await viewer.settled();
      const picked = await viewer.pick(120, 90);
      const { type } = await viewer.screenshot({ transparent: false });
      viewer.view = { eye: [0, 0, 5], target: [0, 0, 0] };
      viewer.configure({
        light: { direction: 300, height: 15 },
        section: { axis: 'x', position: 0.8, flipped: false },
        measuring: true,
      });
      await viewer.settled();
      return { picked, type, ranges };
    });
    assertNear(seen.picked, [0, 0, 1], 0.15);
    assert.deepEqual([seen.type, seen.ranges], ['image/png', ['bytes=0-65535']]);

    for (const x of [110, 130]) await tab.page.mouse.click(x, 90);
    await tab.page.waitForFunction(() => window.details.measure?.distance > 0);
    const { load, progress, viewchange, settingschange, measure } = await tab.page.evaluate(() => window.details);
    const lacking = (object, names) => names.split(' ').filter((name) => object[name] === undefined);
    assert.deepEqual(lacking(load, 'name triangles min max origin step up colouring bytes'), []);
    assert.deepEqual(lacking(progress, 'triangles bytesFetched requests residentBytes'), []);
    assertNear(viewchange.eye, [0, 0, 5], 1e-9);
    assertNear(measure.points[0], measure.points[1], 1.001 * measure.distance);
    const released = {
      tau: 1,
      shading: 'flat',
      colouring: 'plain',
      navigation: 'fly',
      up: 'y',
      triangleBudget: 50000,
      memoryBudget: 64,
      frameRate: 0,
      light: { direction: 300, height: 15 },
      section: { axis: 'x', position: 0.8, flipped: false },
      measuring: true,
      frozen: false,
    };
    assert.deepEqual(settingschange, { ...settingschange, ...released });

    const failure = await tab.run(async (viewer) => {
      viewer.open('missing.olod');
      await viewer.settled().catch(() => {});
      return [viewer.error.code, window.details.error.code];
    });
    assert.deepEqual(failure, ['network', 'network']);
  });
});
