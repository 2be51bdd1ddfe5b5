import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { decodeHeader, encodeHeader } from '../../dist/packages/format/index.js';
import { HttpSource } from '../../dist/packages/refine/index.js';
import { dataPath } from '../support/data.js';
import { endlessReply, PASSING_FAULTS, startHost } from '../support/host.js';
import { until } from '../support/process.js';
import { seeded } from '../support/random.js';

const bytesFrom = (seed, length) => {
  const random = seeded(seed);
  return Buffer.from(Array.from({ length }, () => random.below(256)));
};
const FILE = bytesFrom(1, 20_000);
const RETRY_DELAYS = [10, 20, 40];

describe('HttpSource', () => {
  let host, source;
  const open = (options) => new HttpSource(host.url('/a.olod'), { retryDelays: RETRY_DELAYS, ...options });
  const readsRight = async (offset, length) =>
    assert.deepEqual(Buffer.from(await source.read(offset, length)), FILE.subarray(offset, offset + length));
  beforeEach(async () => {
    host = await startHost({ '/a.olod': FILE });
    source = open();
  });
  afterEach(() => host.close());

  it('reads ranges, fewer bytes only at the end, and counts them', async () => {
    for (const [offset, length] of [
      [0, 1000],
      [5000, 1],
      [19_900, 1000],
    ])
      await readsRight(offset, length);
    assert.deepEqual([source.requests, source.bytesFetched], [3, 1101]);
    await readsRight(30_000, 10);
  });

  it('gives a replaced fetch nothing but a Range header', async () => {
    const calls = [];
    source = open({ fetch: (url, init) => (calls.push(init.headers), fetch(`${url}?signed`, init)) });
    await readsRight(10, 20);
    assert.deepEqual(calls, [{ Range: 'bytes=10-29' }]);
    assert.equal(host.log[0].url, '/a.olod?signed');
  });

  for (const [name, fault] of Object.entries(PASSING_FAULTS)) {
    it(`outlasts ${name}`, async () => {
      host.fault = (exchange) => exchange.number <= RETRY_DELAYS.length && fault(exchange);
      await readsRight(100, 4000);
      assert.equal(host.log.length, RETRY_DELAYS.length + 1);
    });

    it(`gives up on lasting ${name}, having backed off`, async () => {
      host.fault = fault;
      const start = performance.now();
      await assert.rejects(source.read(100, 4000), { code: 'network', message: /keeps/ });
      assert.equal(host.log.length, RETRY_DELAYS.length + 1);
      assert.ok(performance.now() - start > 45);
    });
  }

  it('retries a short reply without Content-Range once it knows the size', async () => {
    source.size = FILE.length;
    host.fault = (exchange) => {
      delete exchange.headers['Content-Range'];
      if (exchange.number === 1) exchange.body = exchange.body.subarray(0, 5);
    };
    await readsRight(100, 4000);
  });

  it('retries a reply from the wrong place, and a silent host', async () => {
    source = open({ stallTimeout: 300 });
    host.fault = (exchange) => {
      if (exchange.number === 1)
        Object.assign(exchange, { headers: { 'Content-Range': 'bytes 0-9/20000' }, body: FILE.subarray(0, 10) });
      return exchange.number === 2;
    };
    await readsRight(100, 10);
    assert.ok(host.log.length >= 3);
  });

  for (const [status, message] of [
    [404, /not found/],
    [403, /refuses access/],
    [400, /HTTP 400/],
  ]) {
    it(`does not retry a ${status}`, async () => {
      host.fault = (exchange) => void (exchange.status = status);
      await assert.rejects(source.read(0, 10), { code: 'network', message });
      assert.equal(host.log.length, 1);
    });
  }

  for (const offset of [0, 500]) {
    it(`hangs up on a host that ignores Range, at offset ${offset}`, async () => {
      host.fault = endlessReply();
      await assert.rejects(source.read(offset, 1000), /ignores Range/);
      assert.ok((await host.fault.hungUp) < 20e6);
      assert.equal(host.log.length, 1);
    });
  }

  it('accepts a small file that comes whole, and asks no more', async () => {
    host.fault = (exchange) => void Object.assign(exchange, { status: 200, headers: {}, body: FILE });
    await readsRight(0, 65_536);
    await readsRight(700, 300);
    assert.equal(host.log.length, 1);
  });

  it('refuses a model that comes whole if its header says that it is large', async () => {
    const start = readFileSync(dataPath('golden/version-1.olod'));
    const huge = encodeHeader({ ...decodeHeader(start), fileSize: 1e9 });
    host.fault = (exchange) => void Object.assign(exchange, { status: 200, body: Buffer.concat([huge, FILE]) });
    await assert.rejects(source.read(0, 1000), /too large to load whole: run `octolod serve`/);
  });

  it('waits as long as Retry-After says, with every request, unless that is minutes', async () => {
    const times = [];
    const busyFor = (seconds) => (exchange) => {
      if (times.push(performance.now()) === 1)
        Object.assign(exchange, { status: 429, headers: { 'Retry-After': seconds } });
    };
    host.fault = busyFor(1);
    await Promise.all([readsRight(0, 10), until(() => source.quietUntil > 0).then(() => readsRight(50, 10))]);
    assert.ok(times.length >= 3 && times.slice(1).every((time) => time - times[0] > 990), String(times));
    times.length = 0;
    host.fault = busyFor(600);
    await assert.rejects(source.read(0, 10), /busy: try again in 10 minutes/);
  });

  it('names a host that compresses ranges', async () => {
    host.fault = (exchange) => {
      exchange.headers['Content-Encoding'] = 'gzip';
      exchange.body = gzipSync(exchange.body);
    };
    await assert.rejects(source.read(0, 1000), /compresses byte ranges: turn/);
    assert.equal(host.log.length, 1);
  });

  it('names a web page that comes in place of the model', async () => {
    host.fault = (exchange) =>
      void Object.assign(exchange, { status: 200, headers: { 'Content-Type': 'text/html' }, body: '<p>Sign in' });
    await assert.rejects(source.read(0, 1000), /web page/);
  });

  it('never hands out bytes of a replaced file', async () => {
    await readsRight(0, 1000);
    host.files['/a.olod'] = bytesFrom(2, 30_000);
    await assert.rejects(source.read(2000, 100), /replaced/);
    assert.equal(await source.wasReplaced(), true);
  });

  it('finds a replacement of the same size when asked', async () => {
    await readsRight(0, 1000);
    assert.equal(await source.wasReplaced(), false);
    host.files['/a.olod'] = bytesFrom(2, FILE.length);
    assert.equal(await source.wasReplaced(), true);
  });

  it('reads on from mirrors whose tags differ', async () => {
    host.fault = (exchange) => void (exchange.headers.ETag = `"${exchange.number % 3}"`);
    for (let at = 0; at < 10; at++) await readsRight(1000 * at, 1000);
    assert.ok(host.log.length <= 12);
  });

  it('cancels a request, and does not retry it', async () => {
    const stopper = new AbortController();
    const closed = new Promise((resolve) => {
      host.fault = ({ response }) => (response.on('close', resolve), stopper.abort(), true);
    });
    await assert.rejects(source.read(0, 10, stopper.signal), { name: 'AbortError' });
    await closed;
    assert.equal(source.requests, 1);
  });
});
