import assert from 'node:assert/strict';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import axe from 'axe-core';
import { publish, serve } from 'octolod';
import { VIEWER_STRINGS } from 'octolod/viewer';
import { suiteFolder } from '../support/folder.js';
import { ball } from '../support/shapes.js';
import { FRONT, modelBytes, modelFile, viewerSuite } from './browser.js';
import { assertNear, shareOf } from './pictures.js';

const BALL = ['titled', () => ball(8), { title: 'Globe <i>', credit: 'Our museum, CC0', up: 'y' }];
const viewport = { width: 720, height: 480 };
const HOSTILE = '<img src=x onerror="throw 1"></script>';

describe('viewer: in a museum', () => {
  const suite = viewerSuite();
  const path = suiteFolder();
  beforeEach(async () => (suite.host.files['/model.olod'] = await modelBytes(...BALL)));

  async function assertAccessible({ page }, state) {
    if (!(await page.evaluate(() => 'axe' in window))) await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() => window.axe.run({ resultTypes: ['violations'] }));
    assert.deepEqual(
      violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${state}: ${id} ${html}`)),
      [],
    );
  }

  it("keeps a page's annotations on their points, dims hidden ones, and lets Tab reach them", async () => {
    const tab = await suite.embed(`<octolod-viewer src="model.olod" eye="0,0,4" target="0,0,0" alt="A plain ball">
      <span slot="annotation" id="near" data-position="0.6,0,0.8">Near</span>
      <button slot="annotation" id="far" data-position="0 0.6 -0.8" data-eye="0,0,-4" data-target="0,0,0">Far</button>
    </octolod-viewer>`);
    await tab.state();
    const { page } = tab;
    const middleOf = (id) =>
      page
        .locator(id)
        .boundingBox()
        .then(({ x, y, width, height }) => [x + width / 2, y + height / 2]);
    assertNear(await middleOf('#near'), [240 + ((0.6 / 3.2) * 150) / Math.tan(Math.PI / 8), 150], 1);
    await page.locator('#far[data-hidden] >> xpath=../span[not(@data-hidden)]').waitFor();
    await page.waitForFunction(() => getComputedStyle(document.querySelector('#far')).opacity < 0.7);
    await page.getByRole('application', { name: 'Globe <i>, 3D model. A plain ball' }).focus();
    for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
    assertNear((await tab.state()).eye, [0, 0, -4], 1e-9);
    await page.locator('#near[data-hidden]').waitFor();
    await page.locator('#far').evaluate((far) => (far.dataset.position = '0,0,-1'));
    assertNear(await middleOf('#far'), [240, 150], 1);
    assert.equal(await tab.run((viewer) => viewer.project([0, 0, -5])), undefined);
    assert.match(await page.locator('.caption').innerText(), /^Globe <i>\nOur museum, CC0$/);
    await tab.run((viewer) => viewer.setAttribute('label', 'Mine'));
    await page.getByRole('application', { name: /^Mine, 3D model/ }).waitFor();
  });

  it('lets a curator make a tour in `serve`, which `publish` shows as text', async () => {
    const server = await serve(await modelFile(...BALL), { port: 0 });
    try {
      const tab = await suite.open(`${server.url}?${FRONT}`, { viewport });
      await tab.press('Annotate');
      await tab.press('Add annotation');
      await tab.page.mouse.click(360, 240);
      await tab.page.getByLabel('Title').fill(HOSTILE);
      await tab.page.getByLabel('Text').pressSequentially('0 + w');
      await tab.moveTo([4, 1, 0], [0, 0, 0]);
      await tab.configure({ light: { direction: 10, height: 20 } });
      await tab.press('Save view');
      await tab.page.keyboard.type('Side');
      await assertAccessible(tab, 'editing');
      await tab.page.reload();
      await tab.press('Annotate');
      writeFileSync(path('tour.json'), (await tab.download('Download JSON')).bytes);
    } finally {
      await server.close();
    }
    assertNear(JSON.parse(readFileSync(path('tour.json'))).annotations[0].position, [0, 0, 1], 1e-3);

    writeFileSync(path('de.json'), '{"lang":"de","next":"Weiter"}');
    await publish(await modelFile(...BALL), path('site'), { annotations: path('tour.json'), strings: path('de.json') });
    for (const name of readdirSync(path('site'))) suite.host.files[`/${name}`] = readFileSync(path('site', name));
    const tab = await suite.open();
    const stop = async () => [await tab.page.locator('.stop').innerText(), await tab.state()];
    await tab.press('Previous');
    const [text, { eye, settings }] = await stop();
    assert.match(text, /Side\s*2 of 2/);
    assertNear([...eye, settings.light.direction], [4, 1, 0, 10], 1e-9);
    await tab.press('Weiter');
    const [first, { settings: reset }] = await stop();
    assert.ok(first.includes(HOSTILE) && first.includes('0 + w') && reset.light === null, first);
    assert.equal(await tab.page.getByRole('button', { name: `1. ${HOSTILE}` }).getAttribute('aria-current'), 'true');
    assert.equal(await tab.page.getByRole('button', { name: 'Annotate' }).count(), 0);
    await assertAccessible(tab, 'the tour');
  });

  it('offers the chosen tools, and shows no word that cannot be replaced', async () => {
    const tab = await suite.open('tools=light,reset,nonsense');
    await tab.state();
    assert.deepEqual(await tab.page.getByRole('button').allInnerTexts(), ['Reset', 'Light']);
    const strings = Object.fromEntries(Object.keys(VIEWER_STRINGS).map((name) => [name, 'я']));
    const words = await tab.run(
      async (viewer, strings) => {
        viewer.setAttribute('tools', 'default annotate');
        Object.assign(viewer, { strings, tour: [{ title: '', position: [0, 0, 1] }], tourStop: 0 });
        const texts = [];
        const collect = () => {
          for (const each of viewer.shadowRoot.querySelectorAll('*:not(.caption, .title, .credit)'))
            texts.push(each.children.length ? '' : each.textContent, each.ariaLabel, each.title);
        };
        for (const tool of viewer.shadowRoot.querySelectorAll('.tool')) {
          viewer.measurements = [
            {
              kind: 'area',
              points: [
                [0, 0, 0],
                [1, 0, 0],
                [0, 1, 0],
              ],
            },
          ];
          tool.click();
          collect();
        }
        viewer.open('missing.olod');
        await viewer.settled().catch(collect);
        return texts.join(' ').match(/[a-z]{2,}/gi);
      },
      { ...strings, 'error.network': 'я' },
    );
    assert.equal(words, null);
  });

  it('passes axe-core in every state', async () => {
    const tab = await suite.open(FRONT, { viewport });
    await tab.state();
    await assertAccessible(tab, 'at rest');
    for (const name of ['View', 'Light', 'Section', 'Display', 'Measure']) {
      await tab.press(name);
      if (name === 'Measure')
        await tab.run(
          (viewer) =>
            void (viewer.measurements = [
              {
                points: [
                  [0, 0, 1],
                  [0, 1, 0],
                ],
              },
            ]),
        );
      await assertAccessible(tab, name);
    }
    await tab.openAdvanced();
    await assertAccessible(tab, 'More');
    await tab.page.setViewportSize({ width: 400, height: 250 });
    await assertAccessible(tab, 'small');
    await tab.run((viewer) => viewer.open('missing.olod'));
    await tab.complaint();
    await assertAccessible(tab, 'failed');
  });

  it('frames the model clear of the controls in a small embed, with labels that are readable and apart', async () => {
    const tab = await suite.embed(
      '<octolod-viewer src="model.olod" label="A globe with a rather long name"></octolod-viewer>',
    );
    for (const style of [
      'width:400px;height:250px;--octolod-background:white',
      'width:300px;height:360px;color:#222',
    ]) {
      await tab.run((viewer, style) => void (viewer.style.cssText = style), style);
      const picture = await tab.picture();
      const boxesOf = (selector) =>
        tab.page.locator(selector).evaluateAll((all) => all.map((each) => each.getBoundingClientRect().toJSON()));
      for (const { left, top, right, bottom } of await boxesOf('.caption, .tools'))
        assert.equal(
          shareOf(picture, (r, g, b, alpha, x, y) => alpha > 0 && x > left && x < right && y > top && y < bottom),
          0,
        );
      const labels = await boxesOf('.tool:not([hidden]) span');
      assert.ok(labels.slice(1).every(({ left }, index) => left >= labels[index].right));
      const [text, plate] = await tab.page.locator('.caption').evaluate((caption) => {
        const { color, backgroundColor } = getComputedStyle(caption);
        return [color, backgroundColor].map((colour) => colour.match(/[\d.]+/g).map(Number));
      });
      assert.ok(Math.abs(text[1] - plate[1]) > 180 && plate[3] > 0.85, `${text} on ${plate}`);
    }
  });
});
