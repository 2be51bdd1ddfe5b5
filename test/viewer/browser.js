// Chromium, a host and models for the viewer's suites.
import assert from 'node:assert/strict';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'octolod';
import { viewerPage } from '../../dist/packages/server/pages.js';
import { ASSETS, readAsset } from '../../dist/packages/server/assets.js';
import { settledPicture } from '../../dist/tools/browser/picture.js';
import { launchForTests } from '../support/chromium.js';
import { startHost } from '../support/host.js';
import { bumpyBall, writePly } from '../support/shapes.js';

export const SIZE = { width: 480, height: 360 };
/** Looks at the ball from +z, with y up. */
export const FRONT = 'eye=0,0,4&target=0,0,0&up=y';
export const NEAR = 'eye=0,0,1.4&target=0,0,1&up=y';

const models = new Map();
let launching, folder;

/** Builds `makeMesh()` once for each name, and returns the `.olod` file's path. */
export function modelFile(name = 'ball', makeMesh = () => bumpyBall(80), options = {}) {
  folder ??= mkdtempSync(join(tmpdir(), 'octolod-test-'));
  const path = join(folder, `${name}.olod`);
  if (!models.has(name))
    models.set(
      name,
      build([writePly(join(folder, `${name}.ply`), makeMesh())], path, { threads: 1, ...options }).then(() => path),
    );
  return models.get(name);
}

export const modelBytes = async (...model) => readFileSync(await modelFile(...model));

/** For `prepare`: the page then has only WebGL 1. */
export function withoutWebGl2() {
  const { getContext } = HTMLCanvasElement.prototype;
  HTMLCanvasElement.prototype.getContext = function (kind, options) {
    return kind === 'webgl2' ? null : getContext.call(this, kind, options);
  };
}

/** A tab with a viewer in it. */
class Tab {
  constructor(page) {
    this.page = page;
  }

  /** Calls `action(element, argument)` in the page. */
  run = (action, argument) => this.page.$eval('octolod-viewer', action, argument);
  configure = (changes) => this.run((viewer, changes) => viewer.configure(changes), changes);
  picture = (selector) => settledPicture(this.page, selector);
  press = (name) => this.page.getByRole('button', { name, exact: true }).click();

  async openAdvanced() {
    await this.press('More');
    await this.page.getByText('Advanced').click();
  }

  /** Presses a button, and returns the name and the bytes of what it downloads. */
  async download(name) {
    const [download] = await Promise.all([this.page.waitForEvent('download'), this.press(name)]);
    return { name: download.suggestedFilename(), bytes: readFileSync(await download.path()) };
  }

  /** Clicks where a point of the model is, or some pixels to the right of it. */
  async clickAt(point, aside = 0) {
    const { x, y } = await this.run((viewer, point) => viewer.project(point), point);
    await this.page.mouse.click(x + aside, y);
  }

  /** Waits until it has settled. */
  state = () =>
    this.run(async (viewer) => {
      await viewer.settled();
      const { view, stats, settings, measurement, model } = viewer;
      return { ...view, ...stats, settings, measurement, model };
    });

  async moveTo(eye, target) {
    await this.run((viewer, view) => void (viewer.view = view), { eye, target });
    return this.state();
  }

  /** Waits for a failure, and returns what the page says of it. */
  async complaint() {
    await assert.rejects(this.run((viewer) => viewer.settled()));
    return this.page.getByRole('alert').innerText();
  }
}

/**
 * Call inside `describe`. Each test gets a `host` with the viewer's page at `/` and the ball at
 * `/model.olod`, can `open` tabs, and fails if a page throws.
 */
export function viewerSuite() {
  const suite = {};
  let contexts, errors;
  after(async () => {
    await (await launching)?.close();
    if (folder) rmSync(folder, { recursive: true, force: true });
    launching = folder = undefined;
    models.clear();
  });
  beforeEach(async () => {
    [contexts, errors] = [[], []];
    suite.host = await startHost({
      '/index.html': viewerPage({ title: 'Model', fileName: 'model.olod' }),
      '/model.olod': await modelBytes(),
      ...Object.fromEntries(ASSETS.map((name) => [`/${name}`, readAsset(name)])),
    });
  });
  afterEach(async () => {
    await Promise.all([...contexts.map((context) => context.close()), suite.host.close()]);
    assert.deepEqual(errors, []);
  });

  /** `address` is a URL, or a query for the host's page. `prepare` runs in the page before its scripts. */
  suite.open = async (address = '', { prepare, ...options } = {}) => {
    const browser = await (launching ??= launchForTests());
    const context = await browser.newContext({ viewport: SIZE, reducedMotion: 'reduce', ...options });
    contexts.push(context);
    if (prepare) await context.addInitScript(prepare);
    const page = await context.newPage();
    page.on('pageerror', (error) => errors.push(error));
    page.on('console', (message) => /GL_INVALID|WebGL: INVALID/.test(message.text()) && errors.push(message.text()));
    await page.goto(URL.canParse(address) ? address : suite.host.url(`/index.html?${address}`));
    return new Tab(page);
  };

  /** Opens a page of someone's own that embeds viewers. */
  suite.embed = (body, options) => {
    suite.host.files['/own.html'] =
      `<!doctype html><body style="margin:0">${body}<script src="octolod-viewer.js"></script>`;
    return suite.open(suite.host.url('/own.html'), options);
  };
  return suite;
}
