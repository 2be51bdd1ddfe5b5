import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'octolod';
import { sheet } from '../support/shapes.js';
import { SIZE, viewerSuite, withoutWebGl2 } from './browser.js';
import { assertNear, pixelAt, shareOf } from './pictures.js';

const NAME = '<b>gap&amp;';
const VIEW = 'eye=0.5,0.5,1.5&target=0.5,0.5,0&up=y&lighting=unlit';
const SCALE = SIZE.height / (3 * Math.tan(Math.PI / 8));
const spotOf = (x, y) => [SIZE.width / 2 + SCALE * (x - 0.5), SIZE.height / 2 - SCALE * (y - 0.5)];
const colourAt = (picture, x, y) => pixelAt(picture, ...spotOf(x, y)).slice(0, 3);

/** A flat plate. Its gap goes from −1 to 3 along x, with no value at the top; its labels are 3, 5 and 34. */
async function buildPlate() {
  const { points, faces } = sheet(40, 40);
  const folder = mkdtempSync(join(tmpdir(), 'octolod-test-'));
  const properties = ['float x', 'float y', 'float z', `float ${NAME}`, 'uchar class'];
  writeFileSync(
    join(folder, 'plate.ply'),
    [
      ...['ply', 'format ascii 1.0', `element vertex ${points.length}`, ...properties.map((one) => `property ${one}`)],
      ...[`element face ${faces.length}`, 'property list uchar int vertex_indices', 'end_header'],
      ...points.map(([x, y, z]) => [x, y, z, y > 0.85 ? 'nan' : 4 * x - 1, x < 0.5 ? 3 : y < 0.5 ? 5 : 34].join(' ')),
      ...faces.map((face) => [3, ...face].join(' ')),
    ].join('\n'),
  );
  await build([join(folder, 'plate.ply')], join(folder, 'plate.olod'), { threads: 1, fields: 'all' });
  const bytes = readFileSync(join(folder, 'plate.olod'));
  rmSync(folder, { recursive: true });
  return bytes;
}

describe('viewer: fields', () => {
  const suite = viewerSuite();
  let plate;
  beforeEach(async () => (suite.host.files['/model.olod'] = plate ??= await buildPlate()));

  it('colours by a real field about its zero, over a range that can be set, and reads its value', async () => {
    const tab = await suite.open(VIEW);
    await tab.state();
    await tab.press('Display');
    await tab.page.getByLabel('Field').selectOption(NAME);
    const whole = await tab.picture();
    const [below, zero, above] = [0.02, 0.25, 0.9].map((x) => colourAt(whole, x, 0.5));
    assert.ok(
      below[2] > below[0] + 30 && Math.min(...zero) > 230 && above[0] > above[2] + 80,
      `${[below, zero, above]}`,
    );
    assert.deepEqual(colourAt(whole, 0.5, 0.95), [107, 107, 107]);
    assert.match(await tab.page.getByRole('group', { name: 'Legend' }).innerText(), /^<b>gap&amp;\s+-1\s+3\s+No value/);

    await tab.page.getByLabel('Lowest value').fill('1');
    await tab.page.keyboard.press('Enter');
    const narrowed = await tab.picture();
    const lightness = [0.1, 0.45, 0.7, 0.95].map((x) => colourAt(narrowed, x, 0.5)[1]);
    assert.ok(
      lightness[0] === lightness[1] && lightness[1] < lightness[2] && lightness[2] < lightness[3],
      `${lightness}`,
    );
    await tab.page.waitForURL(
      (url) => url.searchParams.get('field') === NAME && url.search.includes('field-range=1,3'),
    );

    await tab.press('Display');
    await tab.page.mouse.click(...spotOf(0.25, 0.4).map(Math.round));
    await tab.page.getByText(/At the point: -?0(\.00\d+)?$/).waitFor();
    const read = (x, y) => tab.run((viewer, spot) => viewer.read(...spot), spotOf(x, y));
    const { values } = await read(0.71, 0.3);
    assertNear([values[NAME], values.class], [1.84, 5], 1e-3);
    assert.ok(Number.isNaN((await read(0.5, 0.95)).values[NAME]));
  });

  it("gives each label its legend's colour, with none in between, in WebGL 1 too", async () => {
    const tab = await suite.open(`${VIEW}&field=class`, { prepare: withoutWebGl2 });
    const picture = await tab.picture();
    const swatches = await tab.page.$$eval('.legend li', (items) =>
      items.map((item) => [item.textContent, item.firstChild.style.background.match(/\d+/g).map(Number)]),
    );
    const colours = ['3', '5', '34'].map((label) => Object.fromEntries(swatches)[label]);
    assert.ok(swatches.length === 4 && new Set(colours.map(String)).size === 3, String(swatches));
    const shown = [colourAt(picture, 0.2, 0.5), colourAt(picture, 0.8, 0.2), colourAt(picture, 0.8, 0.8)];
    assertNear(shown.flat(), colours.flat(), 2);
    await tab.moveTo([0.49, 0.49, 0.05], [0.49, 0.49, 0]);
    const isLabel = (...pixel) =>
      colours.some((colour) => colour.every((value, at) => Math.abs(value - pixel[at]) < 2));
    assert.ok(shareOf(await tab.picture(), isLabel) > 0.995);
  });
});
