import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { endlessReply, PASSING_FAULTS, startHost } from '../support/host.js';
import { bumpyBall, moved } from '../support/shapes.js';
import { FRONT, modelBytes, NEAR, viewerSuite } from './browser.js';
import { assertNear, coverage, difference } from './pictures.js';

const corrupt = (exchange) => void (exchange.body = exchange.body.map((byte, at) => (at % 100 === 50 ? ~byte : byte)));
const compress = (exchange) =>
  void Object.assign(exchange, {
    headers: { ...exchange.headers, 'Content-Encoding': 'gzip' },
    body: gzipSync(exchange.body),
  });

describe('viewer: faults', () => {
  const suite = viewerSuite();

  it('hangs up on a host that ignores Range, and says so', async () => {
    suite.host.fault = endlessReply();
    assert.match(await (await suite.open()).complaint(), /cannot be shown\s+The host ignores Range/);
    await suite.host.fault.hungUp;
    assert.equal(suite.host.log.length, 1);
  });

  it("hangs up and retries just the same through a page's own fetch", async () => {
    const endless = endlessReply();
    suite.host.fault = (exchange) =>
      (exchange.number === 1 ? PASSING_FAULTS['dropped connections'] : endless)(exchange);
    const tab = await suite.embed(
      '<octolod-viewer id="own" src="model.olod"></octolod-viewer><script>own.fetch = (url, init) => fetch(url + "?own", init)</script>',
    );
    assert.match(await tab.complaint(), /ignores Range/);
    await endless.hungUp;
    assert.deepEqual(
      suite.host.log.map(({ url }) => url),
      ['/model.olod?own', '/model.olod?own'],
    );
  });

  it('names a host that compresses ranges, also on an origin that hides its headers', async () => {
    suite.host.fault = compress;
    assert.match(await (await suite.open()).complaint(), /compresses byte ranges/);
    const other = await startHost(suite.host.files, { headers: { 'Access-Control-Allow-Origin': '*' } });
    other.fault = compress;
    const complaint = await (
      await suite.embed(`<octolod-viewer src="${other.url('/model.olod')}"></octolod-viewer>`)
    )
      .complaint()
      .finally(other.close);
    assert.match(complaint, /compresses byte ranges/);
  });

  it('says that a model is missing, and finds it on another try', async () => {
    delete suite.host.files['/model.olod'];
    const tab = await suite.open();
    assert.match(await tab.complaint(), /not found \(HTTP 404\)/);
    suite.host.files['/model.olod'] = await modelBytes();
    await tab.press('Try again');
    assert.ok(coverage(await tab.picture()) > 0.1);
    assert.equal(await tab.page.getByRole('alert').isVisible(), false);
  });

  it('names a newer format, and a file that is no model', async () => {
    suite.host.files['/model.olod'].writeUInt32LE(9, 8);
    assert.match(await (await suite.open()).complaint(), /version 9, newer/);
    suite.host.files['/model.olod'] = Buffer.from('ply\nformat ascii 1.0\n');
    assert.match(await (await suite.open()).complaint(), /Not an \.olod file/);
  });

  it('says that there is no WebAssembly', async () => {
    const tab = await suite.open('', { prepare: () => delete window.WebAssembly });
    assert.match(await tab.complaint(), /WebAssembly is off or too old/);
  });

  it("names an empty reply from a page's own fetch", async () => {
    const tab = await suite.embed('<octolod-viewer src="model.olod"></octolod-viewer>');
    for (const status of [204, 304]) {
      await tab.run((viewer, status) => void (viewer.fetch = async () => new Response(null, { status })), status);
      assert.match(await tab.complaint(), new RegExp(`answered HTTP ${status}`));
    }
  });

  it('says that there is no WebGL', async () => {
    const tab = await suite.open('', { prepare: () => (HTMLCanvasElement.prototype.getContext = () => null) });
    assert.match(await tab.complaint(), /WebGL is off or missing/);
  });

  for (const [name, fault] of Object.entries({ ...PASSING_FAULTS, 'corrupt replies': corrupt })) {
    it(`ends with the right picture despite passing ${name}`, async () => {
      const expected = await (await suite.open(NEAR)).picture();
      const failed = new Set();
      suite.host.fault = (exchange) =>
        failed.size < 3 && !failed.has(exchange.offset) && failed.add(exchange.offset) && fault(exchange);
      assert.ok(difference(await (await suite.open(NEAR)).picture(), expected) < 0.001);
      assert.ok(failed.size > 1);
    });
  }

  for (const [name, fault, reason] of [
    ['server errors', PASSING_FAULTS['server errors'], /HTTP 503/],
    ['corrupt replies', corrupt, /checksum/],
  ]) {
    it(`keeps the coarse model up through lasting ${name}, stops asking, and resumes on request`, async () => {
      suite.host.fault = (exchange) => exchange.offset > 0 && fault(exchange);
      const tab = await suite.open(`${FRONT}&tau=0.1`);
      const complaint = await tab.complaint();
      assert.match(complaint, /Some detail is missing/);
      assert.match(complaint, reason);
      const asked = suite.host.log.length;
      await tab.page.waitForTimeout(1000);
      assert.ok(suite.host.log.length === asked && asked < 40, `${suite.host.log.length} requests`);
      const coarse = await tab.run((viewer) => viewer.stats.triangles);
      assert.ok(coarse > 100);
      suite.host.fault = undefined;
      await tab.press('Try again');
      assert.ok((await tab.state()).triangles > coarse);
    });
  }

  for (const [signs, hide] of [
    ['its size', () => undefined],
    ['nothing but checksums', ({ headers }) => void delete headers['Content-Range']],
  ]) {
    it(`opens a replaced file afresh, keeping the view, where ${signs} can tell`, async () => {
      const replacement = await modelBytes('taller', () => moved(bumpyBall(80), ([x, y, z]) => [x, 1.3 * y, z]));
      suite.host.fault = hide;
      const tab = await suite.open('eye=0,0,40&target=0,0,0&up=y');
      const old = await tab.state();
      suite.host.files['/model.olod'] = replacement;
      const { model, eye } = await tab.moveTo([0, 0, 3], [0, 0, 0]);
      assertNear(model.max[1], 1.3 * old.model.max[1], 1e-6);
      assertNear(eye, [0, 0, 3], 1e-9);
      assert.ok(
        difference(await tab.picture(), await (await suite.open('eye=0,0,3&target=0,0,0&up=y')).picture()) < 0.001,
      );
    });
  }

  for (const restores of [true, false]) {
    it(`recovers from a lost context that the browser ${restores ? 'restores' : 'never restores'}, fetching nothing`, async () => {
      const tab = await suite.open(`${FRONT}&shading=wireframe`);
      const [before, { requests }] = [await tab.picture(), await tab.state()];
      await tab.page.locator('canvas').evaluate(async (canvas, restores) => {
        const extension = canvas.getContext('webgl2').getExtension('WEBGL_lose_context');
        await new Promise((resolve) => (canvas.addEventListener('webglcontextlost', resolve), extension.loseContext()));
        if (restores) setTimeout(() => extension.restoreContext());
      }, restores);
      assert.equal(difference(await tab.picture(), before), 0);
      assert.equal((await tab.state()).requests, requests);
    });
  }
});
