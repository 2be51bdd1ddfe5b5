// A short run of the viewer in Firefox, for CI. Playwright cannot drive a stock Firefox, so the page reports back.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { build } from 'octolod';
import { readAsset } from '../../dist/packages/server/assets.js';
import { suiteFolder } from '../support/folder.js';
import { startHost } from '../support/host.js';
import { requireProgram } from '../support/programs.js';
import { ball, writePly } from '../support/shapes.js';
import { assertNear } from '../viewer/pictures.js';

/** Draws in software, and asks no host but ours. */
const PREFERENCES = {
  'webgl.force-enabled': true,
  'browser.aboutwelcome.enabled': false,
  'browser.startup.homepage_override.mstone': 'ignore',
  'datareporting.policy.dataSubmissionEnabled': false,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'network.dns.disabled': true,
};

/** Runs in the page. */
async function inspect() {
  const viewer = document.querySelector('octolod-viewer');
  const middleColour = async () => {
    await viewer.settled();
    const context = new OffscreenCanvas(400, 300).getContext('2d');
    context.drawImage(await createImageBitmap(await viewer.screenshot({ transparent: true, width: 400 })), 0, 0);
    return [...context.getImageData(200, 150, 1, 1).data];
  };
  const normal = await middleColour();
  const point = await viewer.pick(200, 150);
  const label = document.querySelector('b').getBoundingClientRect();
  viewer.configure({ section: { axis: 'z', position: 0.6 }, projection: 'orthographic' });
  const cap = await middleColour();
  const { x, y } = viewer.project([0.8, 0, 0.6]);
  return {
    normal,
    point,
    cap,
    snapped: await viewer.pick(x + 3, y),
    label: [label.x + label.width / 2, label.y + label.height / 2],
  };
}

const PAGE = `<!doctype html><body style="margin:0">
<octolod-viewer src="ball.olod" eye="0,0,4" target="0,0,0" up="y" colouring="normal" style="width:400px;height:300px">
<b slot="annotation" data-position="0,0,1">A</b></octolod-viewer><script src="octolod-viewer.js"></script>
<script>(${inspect})().catch((error) => ({ error: String(error) }))
  .then((found) => fetch('report.olod', { method: 'POST', body: JSON.stringify(found) }))</script>`;

describe('the viewer in Firefox', () => {
  const path = suiteFolder();

  it('draws, picks, annotates and cuts a section, and sends a Referer', async function () {
    const [firefox, xvfb] = ['firefox-esr', 'xvfb-run'].map((name) => requireProgram(this, name));
    await build(writePly(path('ball.ply'), ball(60)), path('ball.olod'));
    const host = await startHost({
      '/index.html': PAGE,
      '/ball.olod': readFileSync(path('ball.olod')),
      '/octolod-viewer.js': readAsset('octolod-viewer.js'),
    });
    const report = new Promise((resolve) => {
      host.fault = async ({ request }) => void (request.method === 'POST' && resolve(JSON.parse(await text(request))));
    });
    mkdirSync(path('profile'));
    const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`);
    writeFileSync(path('profile/user.js'), lines.join('\n'));
    // Headless Firefox has no WebGL. Its own process group lets one signal end it and its display.
    const command = ['-a', firefox, '--no-remote', '--profile', path('profile'), host.url('/index.html')];
    const browser = spawn(xvfb, command, { detached: true, stdio: 'ignore', env: { ...process.env, HOME: path() } });
    const ended = once(browser, 'exit');
    try {
      const gaveUp = once(AbortSignal.timeout(90_000), 'abort');
      const found = await Promise.race([
        report,
        Promise.race([ended, gaveUp]).then(() => ({ error: 'Firefox did not report' })),
      ]);
      assert.equal(found.error, undefined);
      assertNear(found.normal, [128, 128, 255, 255], 6);
      assertNear([...found.point, ...found.snapped], [0, 0, 1, 0.8, 0, 0.6], 0.005);
      assertNear([...found.cap, ...found.label], [217, 135, 64, 255, 200, 150], 2);
      assert.ok(host.log.every(({ headers }) => headers.referer === host.url('/index.html')));
    } finally {
      if (browser.exitCode === null) process.kill(-browser.pid);
      await Promise.all([ended, host.close()]);
    }
  });
});
