import assert from 'node:assert/strict';
import { gunzipSync } from 'node:zlib';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { request } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { build, serve } from 'octolod';
import { CLI, octolod } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses, until } from '../support/process.js';
import { bumpyBall, writePly } from '../support/shapes.js';

const AWKWARD_NAME = `<img src=x onerror="alert(1)"> 100% Ré #1?&'.olod`;

/** Sends the path as it is, which `fetch` would tidy first. */
async function ask({ url }, path, options = {}) {
  const [response] = await once(request(url, { path, ...options }).end(), 'response');
  const body = await buffer(response);
  return { status: response.statusCode, headers: response.headers, body, text: String(body) };
}

describe('serve', () => {
  const path = suiteFolder();
  const start = suiteProcesses();
  let model, single, folder;
  before(async () => {
    mkdirSync(path('.models/inner'), { recursive: true });
    await build([writePly(path('ball.ply'), bumpyBall(12))], path('.models/ball.olod'), { threads: 1 });
    model = readFileSync(path('.models/ball.olod'));
    for (const name of [AWKWARD_NAME, '.hidden.olod', 'inner/deep.olod', '../outside.olod'])
      copyFileSync(path('.models/ball.olod'), path('.models', name));
    writeFileSync(path('.models/notes.txt'), 'private');
    symlinkSync(path('outside.olod'), path('.models/link.olod'));
    symlinkSync(path(), path('.models/up'));
    single = await serve(path('.models/ball.olod'), { port: 0 });
    folder = await serve(path('.models'), { port: 0 });
  });
  after(() => Promise.all([single?.close(), folder?.close()]));

  it('gzips its scripts for those who accept that', async () => {
    const plain = await ask(single, '/octolod-viewer.js');
    const packed = await ask(single, '/octolod-viewer.js', { headers: { 'Accept-Encoding': 'gzip, br' } });
    assert.deepEqual([plain.headers['content-encoding'], packed.headers['content-encoding']], [undefined, 'gzip']);
    assert.ok(gunzipSync(packed.body).equals(plain.body) && packed.body.length < plain.body.length / 2);
  });

  it('shows one model at the root, on loopback, with its scripts', async () => {
    assert.match(single.url, /^http:\/\/127\.0\.0\.1:\d+\/$/);
    const { text } = await ask(single, '/');
    assert.match(text, /<octolod-viewer src="ball.olod"/);
    const scripts = [...text.matchAll(/<script src="(.+?)"/g)];
    assert.equal(scripts.length, 2);
    for (const [, name] of scripts) assert.match((await ask(single, `/${name}`)).headers['content-type'], /javascript/);
  });

  it('answers ranges as RFC 9110 says', async () => {
    const size = model.length;
    const good = [
      ['0-9', 0, 10],
      ['100-', 100, size],
      ['-7', size - 7, size],
      [`50-${10 * size}`, 50, size],
      [`-${10 * size}`, 0, size],
    ];
    for (const [range, start, end] of good) {
      const { status, headers, body } = await ask(single, '/ball.olod', {
        headers: { Range: `bytes=${range}`, 'Accept-Encoding': 'gzip' },
      });
      assert.deepEqual(
        [status, headers['content-range'], headers['content-encoding']],
        [206, `bytes ${start}-${end - 1}/${size}`, undefined],
        range,
      );
      assert.deepEqual(body, model.subarray(start, end));
    }
    for (const range of [`${size}-`, '9-3', '-0', '99999999999999999999-']) {
      const { status, headers, text } = await ask(single, '/ball.olod', { headers: { Range: `bytes=${range}` } });
      assert.deepEqual(
        [status, headers['content-range'], text],
        [416, `bytes */${size}`, 'Range Not Satisfiable\n'],
        range,
      );
    }
    for (const headers of [
      { Range: 'bytes=x-y' },
      { Range: 'pages=1-2' },
      { Range: 'bytes=0-1', 'If-Range': '"old"' },
    ]) {
      const { status, body } = await ask(single, '/ball.olod', { headers });
      assert.deepEqual([status, body], [200, model]);
    }
  });

  it('lists a folder, with names as text and links that work', async () => {
    const { text } = await ask(folder, '/');
    assert.doesNotMatch(text, /<img|hidden|link\.olod|notes|deep/);
    const links = [...text.matchAll(/<a href="(.+?)"/g)].map(
      ([, link]) => new URL(link.replaceAll('&#39;', "'"), folder.url),
    );
    assert.equal(links.length, 2);
    for (const link of links) {
      assert.match((await ask(folder, `/${link.search}`)).text, /<octolod-viewer tools="[^"]*">/);
      assert.deepEqual((await ask(folder, new URL(link.searchParams.get('src'), link).pathname)).body, model);
    }
  });

  it('sees a model that is added while it runs', async () => {
    copyFileSync(path('outside.olod'), path('.models/later.OLOD'));
    assert.equal((await ask(folder, '/later.OLOD')).status, 200);
  });

  it('gives out nothing else', async () => {
    const paths = [
      '/../outside.olod',
      '/%2e%2e/outside.olod',
      '/..%2foutside.olod',
      '/%252e%252e%252foutside.olod',
      '/..%5coutside.olod',
      `/${path('outside.olod')}`,
      `/${encodeURIComponent(path('outside.olod'))}`,
      '/link.olod',
      '/up/outside.olod',
      '/notes.txt',
      '/notes.txt%00.olod',
      '/.hidden.olod',
      '/inner/deep.olod',
      '/%ff',
    ];
    for (const server of [single, folder]) {
      for (const each of paths) assert.match((await ask(server, each)).text, /^(Not Found|Bad Request)\n$/, each);
    }
    assert.equal((await ask(single, `/${encodeURIComponent(AWKWARD_NAME)}`)).status, 404);
    assert.equal((await ask(folder, '/ball.olod', { method: 'DELETE' })).status, 405);
  });

  it('lets pages on this machine read the models, and not pages elsewhere', async () => {
    const allowed = async (Origin) =>
      (await ask(single, '/ball.olod', { headers: { Origin } })).headers['access-control-allow-origin'];
    assert.equal(await allowed('http://localhost:5173'), 'http://localhost:5173');
    for (const origin of ['https://example.test', 'http://localhost.example.test', 'null'])
      assert.equal(await allowed(origin), undefined);
    assert.equal((await ask(single, '/ball.olod', { headers: { Host: 'example.test' } })).status, 403);
  });

  it('prints its address on stdout, and stops cleanly', async () => {
    const server = start([process.execPath, CLI, 'serve', path('.models/ball.olod'), '--port', 0]);
    const url = await until(() => /^(\S+)\n$/.exec(server.stdout)?.[1]);
    assert.equal((await ask({ url }, '/')).status, 200);
    const { status, signal } = await server.kill('SIGINT');
    assert.deepEqual([status, signal], [0, null]);
  });

  it('names what keeps it from starting', async () => {
    writeFileSync(path('cut.olod'), model.subarray(0, -1));
    await assert.rejects(serve(path('missing.olod')), /missing\.olod: no such file/);
    await assert.rejects(serve(path('ball.ply')), /ball\.ply: not an \.olod file/);
    await assert.rejects(serve(path('cut.olod')), /cut\.olod: .*truncated/);
    await assert.rejects(serve(path('.models'), { port: Number(new URL(single.url).port) }), /port is in use/);
    assert.equal(octolod('serve', path('.models'), '--port', 70_000).status, 2);
  });
});
