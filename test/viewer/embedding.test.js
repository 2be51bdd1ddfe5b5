import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { serve } from 'octolod';
import { decodePng } from '../../dist/tools/browser/picture.js';
import { startHost } from '../support/host.js';
import { cube } from '../support/shapes.js';
import { FRONT, modelBytes, modelFile, viewerSuite } from './browser.js';
import { assertNear, coverage, shareOf } from './pictures.js';

const fileOf = (specifier) => readFileSync(new URL(import.meta.resolve(specifier)));

describe('viewer: opening and embedding', () => {
  const suite = viewerSuite();

  it('puts pixels on the page that `serve` gives out, and opens a model from a list', async () => {
    const server = await serve((await modelFile()).replace('ball.olod', ''), { port: 0 });
    try {
      const tab = await suite.open(server.url);
      await tab.page.getByRole('link', { name: /^ball\.olod/ }).click();
      await tab.page.waitForLoadState();
      await tab.state();
      assert.ok(shareOf(await decodePng(await tab.page.screenshot()), (red) => red > 80) > 0.1);
      assert.equal(await tab.page.title(), 'ball');
    } finally {
      await server.close();
    }
  });

  it('opens a local file by picker or by drop, by slices, and shows its name as text', async () => {
    const tab = await suite.embed('<octolod-viewer></octolod-viewer>');
    assert.match(await tab.page.getByRole('alert').innerText(), /No model is open/);
    const [chooser] = await Promise.all([tab.page.waitForEvent('filechooser'), tab.press('Open file')]);
    await chooser.setFiles(await modelFile());
    const { bytesFetched, model } = await tab.state();
    assert.ok(model.name === 'ball' && bytesFetched > 0 && suite.host.log.length === 0);

    const dataTransfer = await tab.page.evaluateHandle(
      (bytes) => {
        const transfer = new DataTransfer();
        transfer.items.add(new File([Uint8Array.from(bytes)], '<b>box.olod'));
        return transfer;
      },
      [...(await modelBytes('cube-1', cube))],
    );
    await tab.page.dispatchEvent('.surface', 'drop', { dataTransfer });
    assert.equal((await tab.state()).triangles, 12);
    assert.equal(await tab.page.locator('.title').innerText(), '<b>box');
  });

  it('opens an address on another origin, with no preflight, no exposed header and no isolation', async () => {
    const other = await startHost(
      { '/far.olod': await modelBytes() },
      { headers: { 'Access-Control-Allow-Origin': '*' } },
    );
    try {
      const tab = await suite.open(FRONT);
      await tab.openAdvanced();
      await tab.page.getByLabel('Address of a model').fill(other.url('/far.olod'));
      await tab.press('Open address');
      await tab.configure({ tau: 0.1 });
      assert.equal((await tab.state()).model.name, 'far');
      assert.ok(other.log.length > 1 && other.log.every(({ method }) => method === 'GET'));
      assert.equal(await tab.page.evaluate(() => crossOriginIsolated), false);
      await tab.page.waitForURL(({ search }) => search === '');
    } finally {
      await other.close();
    }
  });

  it('is a module with events and a replaceable fetch', async () => {
    suite.host.files['/viewer.js'] = fileOf('octolod/viewer');
    suite.host.files['/module.html'] = `<!doctype html><body><script type="module">
      import { OctolodViewer } from './viewer.js';
      const viewer = document.body.appendChild(new OctolodViewer());
      viewer.src = 'model.olod';
      viewer.fetch = (url, init) => fetch(url + '?signature=1', init);
      window.seen = {};
      for (const name of ['load', 'progress', 'viewchange', 'settingschange', 'error']) viewer.addEventListener(name, ({ detail }) => (seen[name] = detail));
      viewer.setAttribute('tau', 0.25);
    </script>`;
    const tab = await suite.open(suite.host.url('/module.html'));
    const { triangles, eye, requests } = await tab.state();
    const { load, progress, viewchange, settingschange, error } = await tab.page.evaluate(() => window.seen);
    assert.deepEqual(
      [load.triangles, progress.triangles, viewchange.eye, settingschange.tau, error],
      [76_800, triangles, eye, 0.25, undefined],
    );
    assert.deepEqual(
      suite.host.log.map(({ url }) => url),
      Array(requests).fill('/model.olod?signature=1'),
    );
    await assert.rejects(tab.configure({ shading: 'toon' }), /shading must be one of smooth, flat, wireframe/);
  });

  it('can be imported where there is no DOM', async () => {
    assert.equal((await import('octolod/viewer')).VIEWER_DEFAULTS.tau, 0.5);
  });

  it('takes properties that were set before it was defined', async () => {
    const tab = await suite.embed(`<octolod-viewer id="early" controls="none"></octolod-viewer>
      <script>Object.assign(early, { src: 'model.olod', view: { eye: [0, 5, 1], target: [0, 0, 0] }, fetch: (url, init) => fetch(url + '?early', init) })</script>`);
    assertNear((await tab.state()).eye, [0, 5, 1], 1e-9);
    assert.ok(suite.host.log.every(({ url }) => url.endsWith('?early')));
    assert.equal(await tab.page.getByRole('button').count(), 0);
  });

  it('shares a page, and frees its worker, context and requests when removed', async () => {
    suite.host.files['/cube.olod'] = await modelBytes('cube-1', cube);
    const tab = await suite.embed(
      '<octolod-viewer id="a" src="model.olod" eye="0,0,9" tau="4"></octolod-viewer><octolod-viewer id="b" src="cube.olod"></octolod-viewer>',
    );
    for (const id of ['#a', '#b']) assert.ok(coverage(await tab.picture(id)) > 0.02);
    assert.equal(tab.page.workers().length, 2);

    const hanging = new Promise((resolve) => (suite.host.fault = ({ response }) => (resolve(response), true)));
    await tab.run(
      (viewer) => void Object.assign(viewer, { view: { eye: [0, 0, 3], target: [0, 0, 0] } }).configure({ tau: 0 }),
    );
    const response = await hanging;
    const ended = [
      new Promise((resolve) => response.on('close', resolve)),
      Promise.any(tab.page.workers().map((worker) => worker.waitForEvent('close'))),
    ];
    const left = await tab.run(async (viewer) => {
      const [gl, waiting] = [viewer.shadowRoot.querySelector('canvas').getContext('webgl2'), viewer.settled()];
      (window.removed = viewer).remove();
      return [gl.isContextLost(), viewer.stats.residentBytes, await waiting.catch(({ code }) => code)];
    });
    await Promise.all(ended);
    assert.deepEqual([...left, tab.page.workers().length], [true, 0, 'aborted', 1]);
    assert.ok(coverage(await tab.picture('#b')) > 0.1);

    suite.host.fault = undefined;
    await tab.page.evaluate(() => document.body.prepend(window.removed));
    assertNear((await tab.state()).eye, [0, 0, 3], 1e-9);
    await tab.page.evaluate(() => {
      window.ghost = new WeakRef(window.removed);
      window.removed.remove();
      delete window.removed;
    });
    await tab.page.requestGC();
    assert.equal(await tab.page.evaluate(() => window.ghost.deref() === undefined), true);
  });

  it('starts afresh when it comes back with another model', async () => {
    suite.host.files['/cube.olod'] = await modelBytes('cube-1', cube);
    const tab = await suite.embed('<octolod-viewer src="model.olod"></octolod-viewer>');
    await tab.state();
    await tab.moveTo([50, 0, 0], [90, 0, 0]);
    await tab.run((viewer) => {
      viewer.configure({ frozen: true });
      viewer.remove();
      document.body.append(Object.assign(viewer, { src: 'cube.olod' }));
    });
    assert.equal((await tab.state()).settings.frozen, false);
    assert.ok(coverage(await tab.picture()) > 0.1);
  });

  it('lets three.js draw the cut, as the example shows', async () => {
    const three = import.meta.resolve('three');
    Object.assign(suite.host.files, {
      '/examples/three/index.html': readFileSync(new URL('../../examples/three/index.html', import.meta.url)),
      '/dist/browser/refine.js': readFileSync(new URL('../../dist/browser/refine.js', import.meta.url)),
      ...Object.fromEntries(
        ['build/three.module.js', 'build/three.core.js', 'examples/jsm/controls/OrbitControls.js'].map((name) => [
          `/node_modules/three/${name}`,
          readFileSync(new URL(`../${name}`, three)),
        ]),
      ),
    });
    const { page } = await suite.open(suite.host.url('/examples/three/index.html?src=/model.olod'));
    const settledCount = async () =>
      Number((await page.locator('output', { hasText: /^\d+ triangles$/ }).innerText()).split(' ')[0]);
    const near = await settledCount();
    assert.ok(near > 1000 && shareOf(await decodePng(await page.screenshot()), (red) => red > 60) > 0.05);
    await page.mouse.move(240, 180);
    await page.mouse.wheel(0, 3000);
    await page.waitForFunction((near) => parseInt(document.querySelector('output').value) < near / 2, near);
  });
});
