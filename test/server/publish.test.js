import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build, publish } from 'octolod';
import { decodePng } from '../../dist/tools/browser/picture.js';
import { octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { bumpyBall, writePly } from '../support/shapes.js';

describe('publish', () => {
  const path = suiteFolder();
  const model = () => path('old vase #2.olod');
  before(() => build([writePly(path('ball.ply'), bumpyBall(12))], model(), { threads: 1 }));

  it('writes a site with only relative addresses, and a title that stays text', () => {
    const { files } = octolodJson('publish', model(), '-o', path('a/b'), '--title', '</title><script>"&');
    assert.deepEqual(readdirSync(path('a/b')).sort(), files.toSorted());
    assert.deepEqual(readFileSync(path('a/b/old vase #2.olod')), readFileSync(model()));
    const page = readFileSync(path('a/b/index.html'), 'utf8');
    assert.deepEqual(
      [...page.matchAll(/ (?:src|href)="(.+?)"/g)].map(([, name]) => decodeURIComponent(name)).sort(),
      files.slice(1).sort(),
    );
    assert.doesNotMatch(page, /<script>|https?:\/\//);
  });

  it('replaces its own site, even around the model itself, and leaves other files alone', async () => {
    await publish(model(), path('again'));
    writeFileSync(path('again/notes.txt'), 'mine');
    await publish(path('again/old vase #2.olod'), path('again'), { title: 'Second' });
    assert.match(readFileSync(path('again/index.html'), 'utf8'), /<title>Second</);
    assert.deepEqual(readFileSync(path('again/old vase #2.olod')), readFileSync(model()));
    assert.equal(readFileSync(path('again/notes.txt'), 'utf8'), 'mine');
  });

  it("takes the model's own title and credit, and draws a poster for link previews", async () => {
    const mesh = bumpyBall(12);
    const red = writePly(path('red.ply'), { ...mesh, colours: mesh.points.map(() => [200, 20, 20]) });
    await build([red], path('red.olod'), { threads: 1, title: 'A "red" ball', credit: 'CC0 <us>' });
    await publish(path('red.olod'), path('red'), { url: 'https://example.org/red' });
    const page = readFileSync(path('red/index.html'), 'utf8');
    const tag = (name) => new RegExp(`property="og:${name}" content="(.*?)"`).exec(page)[1];
    assert.deepEqual(['title', 'description', 'image'].map(tag), [
      'A &#34;red&#34; ball',
      'CC0 &#60;us&#62;',
      'https://example.org/red/octolod-poster.jpg',
    ]);
    const poster = await decodePng(readFileSync(path('red/octolod-poster.jpg')));
    const redAt = (x, y) => poster.pixels[4 * (y * poster.width + x)];
    assert.deepEqual(
      [poster.width, poster.height, redAt(600, 315) > 150, redAt(100, 315) < 40],
      [1200, 630, true, true],
    );
  });

  it('names what is wrong with a file of annotations or strings, and writes nothing', async () => {
    for (const [option, text, message] of [
      ['annotations', '{"annotations":', /bad\.json: the annotations are not JSON/],
      ['annotations', '[{"title":"a","position":[1,2]}]', /annotation 1 needs \[x, y, z\] for "position", got \[1,2\]/],
      ['annotations', '[{"title":"a"}]', /needs a "position", or an "eye"/],
      ['annotations', '[{"position":[0,0,0],"light":"left"}]', /needs a direction and a height .* for "light"/],
      ['annotations', '[{"titel":"a"}]', /unknown field "titel"/],
      ['annotations', '{"version":2,"annotations":[]}', /version 2/],
      ['strings', Buffer.from('{"measure":"Größe"}', 'latin1'), /bad\.json: its text is not UTF-8/],
      ['strings', '{"measure":3}', /expected an object of texts/],
    ]) {
      writeFileSync(path('bad.json'), text);
      await assert.rejects(publish(model(), path('unwritten'), { [option]: path('bad.json') }), message);
    }
    assert.equal(existsSync(path('unwritten')), false);
  });

  it('reads those files as Windows saves them, with a byte-order mark', async () => {
    writeFileSync(path('tour.json'), '\uFEFF[{"title":"Löwe","position":[0,0,1]}]', 'utf16le');
    writeFileSync(path('strings.json'), '\uFEFF{"measure":"Größe"}');
    await publish(model(), path('marked'), { annotations: path('tour.json'), strings: path('strings.json') });
    assert.match(readFileSync(path('marked/index.html'), 'utf8'), /Größe.*Löwe/);
  });

  it("keeps someone's own index.html", () => {
    mkdirSync(path('own'));
    writeFileSync(path('own/index.html'), 'mine');
    const { status, stderr } = octolod('publish', model(), '-o', path('own'));
    assert.equal(status, 2);
    assert.match(stderr, /index\.html was not written by octolod/);
    assert.deepEqual(readdirSync(path('own')), ['index.html']);
  });

  it('writes nothing for a file that is no model, or when it is stopped', async () => {
    await assert.rejects(publish(path('ball.ply'), path('none')), /not an \.olod file/);
    assert.equal(existsSync(path('none')), false);
    await assert.rejects(publish(model(), path('ball.ply')), /is a file/);
    const stopper = new AbortController();
    await assert.rejects(
      publish(model(), path('stopped'), { signal: stopper.signal, onProgress: () => stopper.abort() }),
      { code: 'aborted' },
    );
    assert.deepEqual(readdirSync(path('stopped')), []);
  });
});
