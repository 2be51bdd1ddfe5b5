import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, copyFileSync, readFileSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { publish } from '../../dist/api/index.js';
import { suiteFolder } from '../support/folder.js';
import { startHost } from '../support/host.js';
import { requireProgram } from '../support/programs.js';
import { FRONT, modelFile, viewerSuite } from './browser.js';
import { coverage } from './pictures.js';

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
    assert.match(await tab.complaint(), /put the folder on a web host/);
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
