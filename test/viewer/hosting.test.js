import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { publish } from 'octolod';
import { suiteFolder } from '../support/folder.js';
import { startHost } from '../support/host.js';
import { requireProgram } from '../support/programs.js';
import { FRONT, modelFile, SIZE, viewerSuite } from './browser.js';
import { assertNear, coverage } from './pictures.js';

const SITE = 'www/collection/room 2';

describe('viewer: a published site', () => {
  const suite = viewerSuite();
  const path = suiteFolder();
  before(async () => {
    copyFileSync(await modelFile(), path('Vénus #1.olod'));
    await publish(path('Vénus #1.olod'), path(SITE));
  });

  it('explains itself when it is opened from disk', async () => {
    const tab = await suite.open(pathToFileURL(path(SITE, 'index.html')).href);
    assert.match(await tab.complaint(), /run `octolod serve` on this folder/);
  });

  /** The published files, for a host. */
  const siteFiles = () =>
    Object.fromEntries(
      readdirSync(path(SITE)).map((name) => [`/${encodeURIComponent(name)}`, readFileSync(path(SITE, name))]),
    );

  it('loads a small model whole from a host without ranges, which also wants a Referer', async () => {
    suite.host.files = siteFiles();
    suite.host.fault = (exchange) => {
      const isOwn = exchange.request.headers.referer?.startsWith(suite.host.url('/'));
      Object.assign(exchange, isOwn ? { status: 200, headers: {}, body: exchange.file } : { status: 403, body: '' });
    };
    const { triangles, model } = await (await suite.open('tau=0')).state();
    assert.ok(model.bytes > 2 ** 16 && triangles > model.triangles / 2);
    assert.equal(suite.host.log.length, 1);
  });

  it("works under the manual's content security policy, and explains a stricter one", async () => {
    const manual = readFileSync(new URL('../../docs/hosting.md', import.meta.url), 'utf8');
    const [, policy] = /^Content-Security-Policy: (.*)/m.exec(manual);
    const prepare = () =>
      addEventListener('securitypolicyviolation', ({ blockedURI }) => (window.blocked = blockedURI));
    for (const text of [policy, policy.replace(" 'unsafe-eval'", '')]) {
      const host = await startHost(siteFiles(), { headers: { 'Content-Security-Policy': text } });
      const tab = await suite.open(host.url('/index.html'), { prepare });
      // Playwright's own scripts are exempt from the policy, so the page must get there by itself.
      await tab.page.locator('.counts:not(:empty), .notice:not([hidden])').waitFor().finally(host.close);
      if (text !== policy) assert.match(await tab.complaint(), /content security policy blocks.*'unsafe-eval'/);
      else assert.deepEqual(await tab.run((viewer) => [window.blocked, viewer.clientHeight]), [undefined, SIZE.height]);
    }
  });

  it("ignores a link to another origin's model, and offers a way back from a mistyped address", async () => {
    const other = await startHost(suite.host.files, { headers: { 'Access-Control-Allow-Origin': '*' } });
    const tab = await suite.open(`src=${other.url('/model.olod')}`);
    await tab.state().finally(other.close);
    assert.deepEqual([other.log.length, await tab.run(({ src }) => src)], [0, 'model.olod']);
    await tab.moveTo([1, 2, 3], [0, 0, 0]);
    await tab.openAdvanced();
    await tab.page.getByLabel('Address of a model').fill('modle.olod');
    await tab.press('Open address');
    assert.match(await tab.complaint(), /not found/);
    await tab.press('Go back');
    assertNear((await tab.state()).eye, [1, 2, 3], 1e-9);
    assert.equal(await tab.page.locator('input[accept]').count(), 0);
  });

  describe('behind nginx', () => {
    let nginx, origin;
    before(async function () {
      const program = requireProgram(this, 'nginx');
      const spare = await startHost({});
      origin = spare.url('');
      await spare.close();
      // Started by root, its workers are another user.
      chmodSync(path(), 0o755);
      const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi']
        .map((name) => `${name}_temp_path ${path(name)};`)
        .join(' ');
      writeFileSync(
        path('nginx.conf'),
        `daemon off; pid ${path('nginx.pid')}; events {}
        http {
          types { text/html html; text/javascript js; } default_type application/octet-stream; gzip on; sendfile on; ${temporary}
          log_format short '$status $uri'; access_log ${path('access.log')} short;
          server { listen ${new URL(origin).host}; root ${path('www')}; }
        }`,
      );
      nginx = spawn(program, ['-c', path('nginx.conf'), '-e', path('error.log')], { stdio: 'inherit' });
      while (!(await fetch(origin).catch(() => undefined))) {
        assert.equal(nginx.exitCode, null, 'nginx stopped');
        await sleep(30);
      }
    });
    after(() => nginx?.kill() && once(nginx, 'exit'));

    it('works under a sub-path, by ranges, and asks no other host', async () => {
      const tab = await suite.open(`${origin}/collection/room%202/?${FRONT}&tau=0.2`);
      assert.ok(coverage(await tab.picture()) > 0.2);
      assert.equal(await tab.page.title(), 'Vénus #1');
      const fetched = await tab.page.evaluate(() => performance.getEntriesByType('resource').map(({ name }) => name));
      assert.deepEqual(
        fetched.filter((url) => !url.startsWith(`${origin}/collection/room%202/`) && !url.startsWith('blob:')),
        [],
      );
      const statuses = readFileSync(path('access.log'), 'utf8')
        .split('\n')
        .filter((line) => line.endsWith('.olod'))
        .map((line) => parseInt(line));
      assert.ok(statuses.length > 1 && statuses.every((status) => status === 206), String(statuses));
    });
  });
});
