import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { decodePng, peakSignalToNoise } from '../../dist/tools/browser/picture.js';
import { ball, bumpyBall, moved, sheet } from '../support/shapes.js';
import { FRONT, modelBytes, SIZE, viewerSuite, withoutWebGl2 } from './browser.js';
import { assertNear, coverage, difference, firstHit, gap, pixelAt, shareOf, sightThrough } from './pictures.js';

const SURVEY = [512_345, 5_432_100, 800];
const surveyed = (point) => point.map((value, axis) => value + SURVEY[axis]);

describe('viewer: inspecting', () => {
  const suite = viewerSuite();

  it('shades smooth, flat or as a wireframe, at the detail that is asked for', async () => {
    const tab = await suite.open(`${FRONT}&tau=0.25`);
    const fine = await tab.state();
    await tab.openAdvanced();
    await tab.page.getByRole('slider', { name: 'Detail' }).fill('-3');
    await tab.press('Display');
    const coarse = await tab.state();
    assert.ok(coarse.settings.tau === 8 && coarse.triangles < fine.triangles / 4);
    const pictures = [];
    for (const name of ['Smooth', 'Flat', 'Wireframe']) {
      await tab.page.getByLabel(name).check();
      pictures.push(await tab.picture());
    }
    assert.ok(difference(pictures[0], pictures[1]) > 0.02 && difference(pictures[1], pictures[2]) > 0.02);
    assertNear(coverage(pictures[2]), coverage(pictures[0]), 0.01);
  });

  it('turns colour on and off, and refines a flat wall for its paint', async () => {
    suite.host.files['/model.olod'] = await modelBytes('painted', () => {
      const wall = sheet(96, 96);
      return { ...wall, colours: wall.points.map(([x]) => (Math.floor(x * 7.99) % 2 ? [220, 30, 30] : [30, 30, 220])) };
    });
    const tab = await suite.open('eye=0.5,0.5,2&target=0.5,0.5,0&up=y');
    const painted = await tab.picture();
    const area = coverage(painted);
    assert.ok(
      shareOf(painted, (red, green, blue) => red > 3 * blue) > 0.4 * area &&
        shareOf(painted, (red, green, blue) => blue > 3 * red) > 0.4 * area,
    );
    await tab.press('Display');
    await tab.page.getByLabel('Plain').check();
    assert.equal(
      shareOf(await tab.picture(), (red, green, blue) => Math.abs(red - blue) > 60),
      0,
    );
  });

  for (const version of [2, 1]) {
    it(`shows normals, and unlit colours as they are, in WebGL ${version}`, async () => {
      suite.host.files['/model.olod'] = await modelBytes('orange', () => {
        const mesh = ball(24);
        return { ...mesh, colours: mesh.points.map(() => [201, 90, 7]) };
      });
      const tab = await suite.open(`${FRONT}&colouring=normal`, version === 1 ? { prepare: withoutWebGl2 } : {});
      const normals = await tab.picture();
      const view = { eye: [0, 0, 4], target: [0, 0, 0] };
      for (const spot of [
        [240, 180],
        [310, 150],
        [200, 250],
      ]) {
        const point = firstHit(ball(24), view.eye, sightThrough(view, SIZE, spot[0] + 0.5, spot[1] + 0.5));
        assertNear(pixelAt(normals, ...spot), [...point.map((value) => 127.5 * (1 + value)), 255], 5);
      }
      await tab.configure({ colouring: 'model' });
      assert.notDeepEqual(pixelAt(await tab.picture(), 310, 150), [201, 90, 7, 255]);
      await tab.press('Display');
      await tab.page.getByLabel('Unlit').check();
      assert.deepEqual(pixelAt(await tab.picture(), 310, 150), [201, 90, 7, 255]);
      await tab.page.waitForURL(/lighting=unlit/);
    });
  }

  it('shades a mesh that is inside out as it does the same mesh the right way round', async () => {
    const mesh = bumpyBall(16);
    const pictures = [];
    for (const [name, faces] of Object.entries({
      outward: mesh.faces,
      inward: mesh.faces.map((face) => face.toReversed()),
    })) {
      suite.host.files['/model.olod'] = await modelBytes(name, () => ({ ...mesh, faces }));
      pictures.push(await (await suite.open(FRONT)).picture());
    }
    assert.ok(peakSignalToNoise(...pictures) > 40, String(peakSignalToNoise(...pictures)));
  });

  it('stands the model on another axis', async () => {
    const tab = await suite.open('up=y');
    await tab.openAdvanced();
    await tab.page.getByRole('radio', { name: 'Z', exact: true }).check();
    const { eye } = await tab.state();
    assert.ok(eye[1] < -2 && eye[2] > 0, String(eye));
  });

  it('rakes the light from where it is put', async () => {
    const tab = await suite.open(FRONT);
    const litSide = async () => {
      const picture = await tab.picture();
      const [left, right] = [-1, 1].map((side) =>
        shareOf(picture, (red, green, blue, alpha, x) => red > 170 && side * (x - SIZE.width / 2) > 0),
      );
      return left > 3 * right ? 'left' : right > 3 * left ? 'right' : 'both';
    };
    const studio = await tab.picture();
    await tab.press('Light');
    await tab.page.getByRole('slider', { name: 'Height' }).fill('5');
    await tab.page.getByRole('slider', { name: 'Direction' }).fill('90');
    assert.equal(await litSide(), 'right');
    await tab.page.locator('.dome').click({ position: { x: 3, y: 42 } });
    assert.equal(await litSide(), 'left');
    await tab.press('Light');
    assert.ok(difference(await tab.picture(), studio) < 0.01);
  });

  it('shows shallow relief that faces the eye, and more of it under a raking light', async () => {
    const groove = (along) => Math.exp(-((8 * Math.sin(5 * Math.PI * along)) ** 2) / 8);
    suite.host.files['/model.olod'] = await modelBytes('tablet', () =>
      sheet(160, 160, (u, v) => [u, v, -0.002 * groove(u + 0.03 * Math.sin(20 * v))]),
    );
    const tab = await suite.open('eye=0.5,0.5,1.4&target=0.5,0.5,0&up=y');
    const [usual, { triangles }] = [await tab.picture(), await tab.state()];
    await tab.press('Light');
    const raked = await tab.state();
    assert.ok(raked.triangles > 1.2 * triangles, `${raked.triangles}, against ${triangles}`);
    await tab.configure({ light: null, tau: 0 });
    const decibels = peakSignalToNoise(usual, await tab.picture());
    assert.ok(decibels > 42, String(decibels));
  });

  it("measures on the finest data, in the input's coordinates, while a coarse cut is on screen", async () => {
    const mesh = moved(bumpyBall(60), surveyed);
    suite.host.files['/model.olod'] = await modelBytes('surveyed', () => mesh);
    const view = { eye: surveyed([0, 0, 4]), target: SURVEY };
    const tab = await suite.open(`eye=${view.eye}&target=${view.target}&up=y&triangle-budget=100`);
    await tab.press('Measure');
    const spots = [
      [190, 130],
      [290, 150],
    ];
    await tab.page.mouse.click(20, 100);
    for (const spot of spots) await tab.page.mouse.click(...spot);
    await tab.page.locator('.measurement strong', { hasText: /\d/ }).waitFor();
    const { measurement, triangles } = await tab.state();
    const expected = spots.map((spot) => firstHit(mesh, view.eye, sightThrough(view, SIZE, ...spot)));
    assert.ok(triangles <= 100);
    assertNear(measurement.points.flat(), expected.flat(), 5e-4);
    assertNear(Number(await tab.page.locator('.measurement strong').innerText()), gap(...expected), 5e-4);
    await tab.page.getByText('Details').click();
    assert.match(await tab.page.getByRole('row').nth(1).innerText(), /512344\.\d{3}/);
    await tab.press('Measure');
    assert.deepEqual((await tab.state()).measurement, { points: [] });
  });

  it('cuts a section on either side of any axis', async () => {
    // At any other tau, what a section uncovers is fetched, and then stays in the picture.
    const tab = await suite.open(`${FRONT}&tau=0`);
    const whole = await tab.picture();
    await tab.press('Section');
    assert.equal(pixelAt(await tab.picture(), 240, 180)[3], 255);
    assertNear(await tab.run((viewer) => viewer.pick(240, 180)), [0, 0, 0], 1e-9);
    await tab.page.getByRole('radio', { name: 'X' }).check();
    const sides = async () => {
      const picture = await tab.picture();
      return [200, 280].map((x) => pixelAt(picture, x, 180)[3]);
    };
    assert.deepEqual(await sides(), [255, 0]);
    await tab.page.getByText('Angle and profile').click();
    await tab.page.getByLabel('Keep the other side').check();
    assert.deepEqual(await sides(), [0, 255]);
    await tab.page.getByRole('slider', { name: 'Position' }).fill('0.9');
    assert.deepEqual(await sides(), [0, 0]);
    assert.equal(await tab.run((viewer) => viewer.pick(200, 180)), undefined);
    await tab.press('Section');
    assert.equal(difference(await tab.picture(), whole), 0);
  });

  it('saves a PNG of the model without the controls, and goes full screen', async () => {
    const tab = await suite.open(FRONT);
    const shown = await tab.picture();
    await tab.press('More');
    const [download] = await Promise.all([tab.page.waitForEvent('download'), tab.press('Save picture')]);
    const saved = await decodePng(readFileSync(await download.path()));
    assert.deepEqual([download.suggestedFilename(), saved.width, saved.height], ['model.png', SIZE.width, SIZE.height]);
    assert.deepEqual(
      [pixelAt(saved, 240, 180), pixelAt(saved, 240, 340)],
      [pixelAt(shown, 240, 180), [0x17, 0x18, 0x1b, 255]],
    );
    await tab.press('Full screen');
    await tab.page.waitForFunction(() => document.fullscreenElement?.localName === 'octolod-viewer');
  });

  it('reaches every tool by Tab, and closes a panel with Escape', async () => {
    const tab = await suite.open(FRONT);
    await tab.state();
    const { keyboard } = tab.page;
    const focused = () => tab.run((viewer) => viewer.shadowRoot.activeElement.innerText);
    for (const name of ['Reset', 'View', 'Light', 'Measure', 'Section', 'Display', 'More']) {
      await keyboard.press('Tab');
      assert.equal(await focused(), name);
    }
    for (const key of ['Shift+Tab', 'Enter', 'Tab', 'Tab', 'ArrowRight', 'Escape']) await keyboard.press(key);
    assert.equal((await tab.state()).settings.shading, 'flat');
    assert.deepEqual([await focused(), await tab.page.getByLabel('Flat').isVisible()], ['Display', false]);
  });

  it('fits the model and every panel on a small phone', async () => {
    const viewport = { width: 320, height: 568 };
    const tab = await suite.open('', { viewport, hasTouch: true, isMobile: true });
    const picture = await tab.picture();
    assert.ok(
      coverage(picture) > 0.1 &&
        shareOf(picture, (red, green, blue, alpha, x) => alpha > 0 && (x < 4 || x > 315)) === 0,
    );
    for (const name of ['View', 'Light', 'Measure', 'Section', 'Display', 'More']) {
      const button = tab.page.getByRole('button', { name, exact: true });
      await button.tap();
      const { width, height } = await button.boundingBox();
      assert.ok(width >= 40 && height >= 44, `${name} is ${width} by ${height}`);
      const overflow = await tab.page
        .getByRole('group', { name, exact: true })
        .evaluate((panel) => panel.scrollWidth - panel.clientWidth + panel.scrollHeight - panel.clientHeight);
      assert.equal(overflow, 0, name);
    }
  });
});
