import assert from 'node:assert/strict';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { build, publish } from '../../dist/api/index.js';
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
      [...page.matchAll(/ src="(.+?)"/g)].map(([, name]) => decodeURIComponent(name)).sort(),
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
