import assert from 'node:assert/strict';
import { decodePng } from '../../dist/tools/browser/picture.js';
import { ball, cube, moved, sheet, weld } from '../support/shapes.js';
import { modelBytes, viewerSuite } from './browser.js';
import { assertNear, coverage, difference, pixelAt, shareOf } from './pictures.js';

const viewport = { width: 720, height: 480 };
const SITE = [512_000, 5_432_000, 800];
const at = (...offset) => offset.map((value, axis) => value + SITE[axis]);
const insideOut = (mesh) => ({ ...mesh, faces: mesh.faces.map((face) => face.toReversed()) });
const box = (half) => moved(cube(4), (point) => at(...point.map((value) => half * value)));
/** A hollow cube of side 100, whose wall is 8 thick. */
const vault = () => weld(box(50), insideOut(box(42)));
const FROM_ABOVE = `eye=${at(60, -60, 190)}&target=${at(60, 0, 0)}`;
const isCap = ([red, green, blue]) => red === 217 && green === 135 && blue === 64;

describe('viewer: surveying', () => {
  const suite = viewerSuite();

  async function openVault(query) {
    suite.host.files['/model.olod'] = await modelBytes('vault', vault, { up: 'z', unit: 'cm', crs: 'EPSG:25832' });
    const tab = await suite.open(query, { viewport });
    await tab.state();
    return tab;
  }

  const pointCount = (tab, count) =>
    tab.page.waitForFunction(
      (count) => document.querySelector('octolod-viewer').measurements.flatMap(({ points }) => points).length === count,
      count,
    );

  async function isCappedAt(tab, point) {
    const { x, y } = await tab.run((viewer, point) => viewer.project(point), point);
    return isCap(pixelAt(await tab.picture(), x, y));
  }

  it('snaps to the outlines of a section from either side of them, and caps the wall alone', async () => {
    const tab = await openVault(`${FROM_ABOVE}&section=z,${SITE[2] + 3}`);
    assert.deepEqual([await isCappedAt(tab, at(-46, 0, 3)), await isCappedAt(tab, at(0, 0, 3))], [true, false]);
    await tab.press('Measure');
    for (const [index, aside] of [-3, -0.5, 0.5, 3].entries()) {
      for (const x of [42, 50]) await tab.clickAt(at(x, 0, 3), aside);
      await pointCount(tab, 2 * index + 2);
      const { points, distance } = (await tab.state()).measurement;
      assertNear(
        points.flatMap(([x, , z]) => [x, z]),
        [SITE[0] + 42, SITE[2] + 3, SITE[0] + 50, SITE[2] + 3],
        0.002,
      );
      assertNear(distance, 8, 0.01);
    }
    assert.match(await tab.page.locator('.measurement strong').innerText(), /^8\.0\d\d cm$/);
  });

  it('caps neither an open surface nor a room that was scanned from inside', async () => {
    const tube = () => sheet(24, 4, (u, v) => [Math.cos(6 * u), Math.sin(6 * u), 2 * v - 1]);
    for (const [name, mesh] of Object.entries({ tube, room: () => insideOut(ball(6)) })) {
      suite.host.files['/model.olod'] = await modelBytes(name, mesh);
      const picture = await (await suite.open('eye=0,-1,4&target=0,0,0&up=z&section=z,0.1')).picture();
      assert.ok(coverage(picture) > 0.02 && shareOf(picture, (...colour) => isCap(colour)) === 0, name);
    }
  });

  it('measures a path, an angle and an area, and downloads them', async () => {
    const tab = await openVault(`${FROM_ABOVE}&projection=orthographic`);
    await tab.press('Measure');
    const corners = [at(-30, 0, 50), at(0, 0, 50), at(0, 40, 50)];
    for (const [index, [kind, figure]] of Object.entries({
      Path: /^(70\.0|69\.9)\d+ cm$/,
      Angle: /^90\.0°$/,
      Area: /^600\.0\d? cm²$/,
    }).entries()) {
      await tab.page.getByLabel(kind, { exact: true }).check();
      for (const corner of corners) await tab.clickAt(corner);
      await pointCount(tab, 3 * index + 3);
      assert.match(await tab.page.locator('.measurement strong').innerText(), figure);
    }
    await tab.page.getByLabel('Distance').check();
    for (const point of [at(0, 0, 50), at(0, -50, 20)]) await tab.clickAt(point);
    await pointCount(tab, 11);
    assert.match(
      await tab.page.locator('.details').innerText(),
      /Height difference\s+-30\.0\d+ cm[^]*X \(cm\)\s+Y \(cm\)\s+Z \(cm\)/,
    );
    const [names, ...rows] = String((await tab.download('CSV')).bytes)
      .trim()
      .split('\r\n')
      .map((line) => line.split(','));
    const cell = (row, name) => rows[row][names.indexOf(name)];
    assert.deepEqual([rows.length, cell(6, 'kind'), cell(0, 'unit')], [11, 'area', 'cm']);
    assertNear(
      [cell(0, 'length'), cell(3, 'angle_degrees'), cell(6, 'area'), cell(9, 'height_difference'), cell(2, 'y')].map(
        Number,
      ),
      [70, 90, 600, -30, SITE[1] + 40],
      0.1,
    );
    await tab.press('Undo');
    await pointCount(tab, 10);
    await tab.run((viewer) => viewer.setAttribute('unit', 'um'));
    assert.match(await tab.page.locator('.details').innerText(), /X \(µm\)/);
  });

  it('shows the six sides orthographically, with a true scale bar and a north arrow', async () => {
    const tab = await openVault('');
    await tab.press('View');
    await tab.page.getByLabel('Orthographic').check();
    const sides = {
      Front: [0, -1, 0],
      Back: [0, 1, 0],
      Left: [-1, 0, 0],
      Right: [1, 0, 0],
      Bottom: [0, 0, -1],
      Top: [0, 0, 1],
    };
    for (const [side, direction] of Object.entries(sides)) {
      await tab.press(side);
      const { eye, target } = await tab.run((viewer) => viewer.view);
      const offset = eye.map((value, axis) => value - target[axis]);
      assertNear(
        offset.map((value) => value / Math.hypot(...offset)),
        direction,
        1e-6,
      );
    }
    const picture = await tab.picture();
    const [near, far, east] = await tab.run(
      (viewer, points) => points.map((point) => viewer.project(point)),
      [at(-50, 50, 50), at(-50, 50, -50), at(50, 50, 0)],
    );
    assertNear([near.x, near.y], [far.x, far.y], 1e-6);
    assertNear(Math.sqrt(coverage(picture) * viewport.width * viewport.height), east.x - near.x, 1);
    const [, bar] = /h([\d.]+)/.exec(await tab.page.locator('.gauge').getAttribute('d'));
    const [length, north] = await tab.page.locator('.overlay text').allTextContents();
    assertNear(Number(bar), (parseFloat(length) * (east.x - near.x)) / 100, 1e-3);
    assert.deepEqual([length.endsWith(' cm'), north], [true, 'N']);
    const letterX = async () => (
      await tab.state(),
      Number(await tab.page.locator('.overlay text').last().getAttribute('x'))
    );
    const northUp = await letterX();
    await tab.press('Right');
    assert.ok((await letterX()) > northUp + 15, 'seen from the east, north is to the right');
  });

  it('cuts at a typed position and angle, and downloads the finest profile while a coarse cut is on screen', async () => {
    const mesh = () => moved(ball(40), (point) => at(...point.map((value) => 10 * value)));
    suite.host.files['/model.olod'] = await modelBytes('dome', mesh, { up: 'z', unit: 'm' });
    const tab = await suite.open(`eye=${at(0, -1, 40)}&target=${SITE}&triangle-budget=200`, { viewport });
    await tab.press('Section');
    const type = (label, text) =>
      tab.page
        .getByLabel(label)
        .fill(text)
        .then(() => tab.page.keyboard.press('Enter'));
    await type('Exact position', String(SITE[2] + 6));
    const groups = String((await tab.download('DXF')).bytes).split('\r\n');
    const vertices = groups.flatMap((text, index) =>
      text === 'VERTEX' ? [[groups[index + 4], groups[index + 6]].map(Number)] : [],
    );
    assert.ok(vertices.length > 200 && (await tab.state()).triangles <= 200);
    for (const [x, y] of vertices) assertNear(Math.hypot(x - SITE[0], y - SITE[1]), 8, 0.01);

    await type('Tilt (°)', '30');
    const radius = Math.sqrt(10 ** 2 - (6 * Math.cos(Math.PI / 6)) ** 2);
    const size = await tab.page.evaluate(
      (text) => {
        const drawing = document.body.appendChild(
          new DOMParser().parseFromString(text, 'image/svg+xml').documentElement,
        );
        const [path, ...others] = drawing.querySelectorAll('path.closed');
        return [
          others.length,
          path.getTotalLength(),
          parseFloat(drawing.getAttribute('width')) / drawing.viewBox.baseVal.width,
        ];
      },
      String((await tab.download('SVG')).bytes),
    );
    assertNear(size, [0, 2 * Math.PI * radius, 1000], 0.05);
  });

  it('keeps the light, section, projection and measurements in its link, and in a large picture', async () => {
    const tab = await openVault(FROM_ABOVE);
    const points = [at(-20, 20, 0), at(20, 20, 0)];
    await tab.run((viewer, points) => void (viewer.measurements = [{ points }]), points);
    const section = { axis: 'z', position: SITE[2] + 5, flipped: false, normal: [0.25, 0, 1] };
    await tab.configure({ light: { direction: 40, height: 30 }, projection: 'orthographic', section });
    await tab.page.waitForURL(/section=.*measurement=/);
    const [before, shown] = [await tab.state(), await tab.picture()];
    await tab.page.reload();
    const after = await tab.state();
    assert.deepEqual([after.settings, after.measurement], [before.settings, before.measurement]);
    assert.ok(difference(await tab.picture(), shown) < 0.001);

    await tab.press('More');
    await tab.page.getByLabel('Width of the picture').selectOption('4096');
    const saved = await decodePng((await tab.download('Save picture')).bytes);
    assert.deepEqual([saved.width, saved.height], [4096, 2731]);
    const colourAt = async (point) => {
      const { x, y } = await tab.run((viewer, point) => viewer.project(point), point);
      return pixelAt(saved, (x * 4096) / viewport.width, (y * 4096) / viewport.width);
    };
    assert.deepEqual(await colourAt(at(-15, 20, 0)), [0xe9, 0xc9, 0x8f, 255]);
    for (const y of [-46, 46]) assert.ok(isCap(await colourAt(at(40, y, -5))));
    await assert.rejects(
      tab.run((viewer) => viewer.screenshot({ width: 8193 })),
      /from 1 to 8192/,
    );
  });

  it('refines to match a large picture', async () => {
    const tab = await suite.open('tau=2&triangle-budget=60000', { viewport: { width: 160, height: 120 } });
    const { triangles } = await tab.state();
    const most = await tab.run(async (viewer) => (await viewer.screenshot({ width: 1600 }), viewer.stats.triangles));
    assert.ok(most > 3 * triangles, `${most} against ${triangles}`);
  });
});
