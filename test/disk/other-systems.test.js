// Each test makes node:fs behave as it is documented or reported to on Windows, or on a network or FUSE mount.
import assert from 'node:assert/strict';
import fs, { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { basename, join } from 'node:path';
import { publish } from 'octolod';
import { withJob } from '../../dist/packages/disk/index.js';
import { dataPath } from '../support/data.js';
import { suiteFolder } from '../support/folder.js';
import { square } from './tasks.js';

const MODEL = dataPath('golden/version-1.olod');
const systemError = (code) => Object.assign(new Error(code), { code, syscall: 'injected' });

describe('a job on another kind of system', () => {
  const path = suiteFolder();
  const undo = [];
  let folder, input, output;

  /** Replaces `owner[name]` for this test. The replacement gets the original first. */
  function inject(name, replacement, owner = fs) {
    const original = owner[name];
    owner[name] = (...args) => replacement(original, ...args);
    undo.push(() => (owner[name] = original));
    syncBuiltinESMExports();
  }

  function restore() {
    for (const step of undo.splice(0).reverse()) step();
    syncBuiltinESMExports();
  }

  function failAtFirst(name, { code, times, matches = () => true }) {
    inject(name, (original, ...args) => {
      if (matches(...args) && times-- > 0) throw systemError(code);
      return original(...args);
    });
  }

  beforeEach(() => {
    folder = mkdtempSync(path('Müller 龍-'));
    [input, output] = [join(folder, 'in'), join(folder, 'out')];
    writeFileSync(input, 'input');
    writeFileSync(output, 'older');
    inject('wait', () => 'timed-out', Atomics);
  });
  afterEach(restore);

  /** Runs a resumable job of one task, then `more`. Resolves to the number of tasks resumed. */
  const run = (more = () => undefined, plan = {}) =>
    withJob({ inputs: [input], output, settings: {}, ...plan }, { threads: 1 }, async (job) => {
      await job.run(square, '0', { value: 3 });
      await more(job);
      writeFileSync(job.stage(output), 'new');
      return job.resumedTasks;
    });

  function assertFinished() {
    assert.equal(readFileSync(output, 'utf8'), 'new');
    assert.deepEqual(readdirSync(folder).sort(), ['in', 'out']);
  }

  for (const code of ['EPERM', 'EBUSY']) {
    it(`waits out ${code} on each rename, open and removal of a new file`, async () => {
      failAtFirst('renameSync', { code, times: 3, matches: (_, to) => to.endsWith('.done') });
      failAtFirst('renameSync', { code, times: 3, matches: (_, to) => to === output });
      failAtFirst('openSync', { code, times: 3, matches: (_, flags) => flags === 'r+' });
      failAtFirst('unlinkSync', { code, times: 3 });
      await run();
      assertFinished();
    });
  }

  it('keeps the finished output and the scratch if the rename never succeeds', async () => {
    failAtFirst('renameSync', { code: 'EBUSY', times: Infinity, matches: (_, to) => to === output });
    const { code, message } = await run().catch((error) => error);
    assert.equal(code, 'disk');
    assert.match(message, /out: another program is using it/);
    assert.equal(readFileSync(/kept as (.*\.partial)/.exec(message)[1], 'utf8'), 'new');
    assert.equal(readFileSync(output, 'utf8'), 'older');
    restore();
    assert.equal(await run(), 1);
    assertFinished();
  });

  it('succeeds with a warning if its scratch cannot be removed', async () => {
    failAtFirst('unlinkSync', { code: 'EBUSY', times: Infinity, matches: (file) => file.endsWith('held') });
    const warnings = [];
    await withJob({ inputs: [input], output }, { onWarning: (text) => warnings.push(text) }, async (job) => {
      for (const file of [job.scratch.path('held'), job.stage(output)]) writeFileSync(file, 'new');
    });
    assert.equal(readFileSync(output, 'utf8'), 'new');
    assert.match(warnings.join(), /could not remove .*octolod-tmp/);
  });

  it('resumes after too little space and after wrong usage, but not from scratch that has lost a file', async () => {
    await assert.rejects(
      run((job) => job.requireSpace({ scratch: 2 ** 60, output: 0 })),
      /needs about.*resume/,
    );
    await assert.rejects(
      run((job) => job.stage(input)),
      { code: 'usage', message: /another name$/ },
    );
    assert.equal(await run(), 1);
    await assert.rejects(
      run((job) => readFileSync(job.scratch.path('lost'))),
      /no such file or folder$/,
    );
    assertFinished();
  });

  it('tells a mount that reports no free blocks from a full disk', async () => {
    const needSpace = (job) => job.requireSpace({ scratch: 1e6, output: 1e6 });
    inject('statfsSync', (original, where) => ({ ...original(where), blocks: 0, bfree: 0, bavail: 0 }));
    failAtFirst('fsyncSync', { code: 'ENOSYS', times: Infinity });
    await run(needSpace);
    assertFinished();
    failAtFirst('writeFileSync', { code: 'ENOSPC', times: Infinity, matches: (_, data) => data.length > 4096 });
    await assert.rejects(run(needSpace), /needs about 2 MB.* 0 MB are free/);
  });

  for (const ino of [0, 7]) {
    it(`tells files apart where every inode is ${ino}`, async () => {
      inject('statSync', (original, file, options) => {
        const stats = original(file, options);
        return stats && Object.assign(stats, { ino: options?.bigint ? BigInt(ino) : ino });
      });
      for (const file of [input, output]) utimesSync(file, 1e9, 1e9);
      await run();
      assertFinished();
      await assert.rejects(run(undefined, { output: `${folder}/./in` }), /also an input/);
      const copy = join(folder, basename(MODEL));
      writeFileSync(copy, 'an older model');
      await publish(MODEL, folder);
      assert.deepEqual(readFileSync(copy), readFileSync(MODEL));
    });
  }

  it('removes its scratch where rmSync ignores non-ASCII paths', async () => {
    inject('rmSync', (original, file, options) => (/[^ -~]/.test(file) ? undefined : original(file, options)));
    await run((job) => mkdirSync(job.scratch.path('a/b'), { recursive: true }));
    assertFinished();
  });

  it('publishes the page only once all that it names is in place', async () => {
    const page = join(folder, 'index.html');
    failAtFirst('renameSync', { code: 'EIO', times: 1, matches: (_, to) => to.endsWith('.olod') });
    await assert.rejects(publish(MODEL, folder), /input\/output error/);
    assert.equal(existsSync(page), false);
    const renamed = [];
    inject('renameSync', (original, from, to) => {
      renamed.push(to);
      original(from, to);
    });
    await publish(MODEL, folder);
    assert.equal(renamed.at(-1), page);
  });
});
