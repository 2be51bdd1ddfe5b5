import assert from 'node:assert/strict';
import { chmodSync, copyFileSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { CLI, envWithFault, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses, until } from '../support/process.js';
import { requireProgram } from '../support/programs.js';
import { moved, sheet, writePly } from '../support/shapes.js';
import { writeTerrain } from '../support/terrain.js';

const AT_FIRST_TILE = { call: 'renameSync', path: 'build\\.tile\\..*\\.done$' };
const KILL = { action: 'signal', signal: 'SIGKILL' };

describe('a build loses nothing', () => {
  const path = suiteFolder();
  const start = suiteProcesses();
  let input, expected, steps, folder, output;

  /** Starts `octolod build` to `output`. `shell` runs first, in the same process. */
  function startBuild({ inputs = [input], flags = [], fault, shell = 'true', prefix = [], env } = {}) {
    const command = [...prefix, process.execPath, CLI, 'build', ...inputs, '-o', output, '--json', ...flags];
    return start(['sh', '-c', `${shell} && exec "$@"`, 'sh', ...command], {
      env: { ...envWithFault(fault), ...env },
    });
  }

  async function assertBuilds(options, bytes = expected) {
    const { status, stdout, stderr } = await startBuild(options).ended;
    assert.equal(status, 0, stderr);
    assert.ok(readFileSync(output).equals(bytes), 'the output differs');
    assert.deepEqual(readdirSync(folder), ['model.olod']);
    return JSON.parse(stdout);
  }

  async function assertFails(options, message, status = 1) {
    const run = await startBuild(options).ended;
    assert.match(run.stderr, message);
    assert.doesNotMatch(run.stderr, /^\s+at /m);
    assert.equal(run.status, status);
    assert.equal(readFileSync(output, 'utf8'), 'earlier');
    return run;
  }

  const assertKilled = async (options) => assert.equal((await startBuild(options).ended).signal, 'SIGKILL');

  function buildElsewhere(...args) {
    octolodJson('build', ...args, '-o', path('other.olod'));
    return readFileSync(path('other.olod'));
  }

  function newFolder() {
    folder = mkdtempSync(path('out-'));
    output = join(folder, 'model.olod');
    writeFileSync(output, 'earlier');
  }

  before(async () => {
    input = writeTerrain(path('terrain.ply'));
    newFolder();
    const { status, stderr } = await startBuild({ flags: ['--threads', 1], env: { TRACE: path('trace') } }).ended;
    assert.equal(status, 0, stderr);
    expected = readFileSync(output);
    steps = readFileSync(path('trace'), 'utf8').trim().split('\n');
  });
  beforeEach(newFolder);

  it('gives the same bytes on any number of threads and in any memory', async () => {
    for (const flags of [
      ['--memory', 128],
      ['--threads', 5, '--memory', 3000],
    ])
      await assertBuilds({ flags });
  });

  it('resumes after SIGKILL in every phase, one after another', async () => {
    // The main thread records each finished task and plan by a rename. Each run gets one step further.
    const records = steps.map((file) => basename(file)).filter((name) => name.endsWith('.done'));
    const lastOfEachKind = new Map(records.map((name) => [name.split('.', 2).join('.'), name]));
    for (const kind of ['mesh.survey', 'build.distribute', 'build.tile', 'build.merge', 'build.link'])
      assert.ok(lastOfEachKind.has(kind), kind);
    for (const name of [...lastOfEachKind.values(), 'model.olod']) {
      await assertKilled({ flags: ['--threads', 1], fault: { call: 'renameSync', path: `/${name}$`, ...KILL } });
      assert.equal(readFileSync(output, 'utf8'), 'earlier');
    }
    assert.equal((await assertBuilds({ flags: ['--memory', 200] })).resumedTasks, records.length);
  });

  it("resumes after SIGKILL in the middle of a task's write, of removing used runs, and of writing the output", async () => {
    await assertKilled({ flags: ['--threads', 1], fault: { call: 'writeSync', inThread: true, nth: 9, ...KILL } });
    await assertKilled({ fault: { call: 'unlinkSync', path: '/distribute\\.\\d+\\.\\d+$', nth: 2, ...KILL } });
    await assertKilled({ fault: { call: 'openSync', path: '/linked\\.0$', ...KILL } });
    assert.ok((await assertBuilds()).resumedTasks > 0);
  });

  it('does not resume from scratch that a killed build had begun to delete', async () => {
    await assertKilled({ fault: { call: 'unlinkSync', path: '\\.bodies$', nth: 2, ...KILL } });
    assert.ok(readFileSync(output).equals(expected));
    await assertBuilds();
  });

  it('starts afresh if the options changed', async () => {
    await assertKilled({ fault: { ...AT_FIRST_TILE, ...KILL } });
    assert.equal((await assertBuilds({ flags: ['--depth', 7] }, buildElsewhere(input, '--depth', 7))).resumedTasks, 0);
  });

  it('starts afresh if the input changed', async () => {
    const inputs = [path('changing.ply')];
    writeTerrain(inputs[0], 0.07);
    await assertKilled({ inputs, fault: { ...AT_FIRST_TILE, ...KILL } });
    copyFileSync(input, inputs[0]);
    assert.equal((await assertBuilds({ inputs })).resumedTasks, 0);
  });

  for (const signal of ['SIGINT', 'SIGTERM']) {
    it(`stops at ${signal}, says how to go on, and resumes`, async () => {
      const { stderr } = await assertFails(
        { fault: { ...AT_FIRST_TILE, action: 'signal', signal } },
        /stopped.*same command to resume, or delete /,
      );
      const left = readdirSync(/delete (.*) to clean up/.exec(stderr)[1]);
      assert.ok(!left.some((name) => name.startsWith('build.link')), 'it went on to a later phase');
      assert.ok((await assertBuilds()).resumedTasks > 0);
    });
  }

  it('reports a crashed worker, and resumes', async () => {
    await assertFails(
      { fault: { call: 'openSync', path: '\\.bodies', inThread: true, action: 'crash' } },
      /worker thread crashed in the task build\.tile.*resume/,
    );
    assert.ok((await assertBuilds()).resumedTasks > 0);
  });

  it('reports a full disk in a task and in the output, and resumes', async () => {
    const full = { action: 'fail', code: 'ENOSPC' };
    const inputs = [writePly(path('small.ply'), sheet(20, 20))];
    const bytes = buildElsewhere(...inputs);
    for (const fault of [
      { call: 'writeSync', inThread: true, nth: 3 },
      { call: 'openSync', path: '\\.partial$' },
      { call: 'fsyncSync' },
    ]) {
      await assertFails({ inputs, fault: { ...fault, ...full } }, /the disk is full.*same command to resume/);
      assert.ok(!readdirSync(folder).some((name) => name.endsWith('.partial')));
    }
    assert.ok((await assertBuilds({ inputs }, bytes)).resumedTasks > 0);
  });

  it('reports a write that the system cuts short', async () => {
    await assertFails({ shell: 'ulimit -f 2000' }, /larger than this file system or process allows/);
    await assertBuilds();
  });

  it('reports an unwritable output or scratch folder', async function () {
    // Root writes anywhere unless it gives that right up.
    const prefix = process.getuid() === 0 ? [requireProgram(this, 'setpriv'), '--bounding-set=-dac_override'] : [];
    mkdirSync(path('locked'), { mode: 0o555 });
    await assertFails({ prefix, flags: ['--tmp', path('locked')] }, /locked.*permission denied/);
    chmodSync(folder, 0o555);
    await assertFails({ prefix }, /cannot write to .*permission denied/).finally(() => chmodSync(folder, 0o755));
  });

  it('keeps all scratch in --tmp', async () => {
    const tmp = mkdtempSync(path('tmp-'));
    const options = { flags: ['--tmp', tmp], env: { TMPDIR: path('absent') } };
    await assertKilled({ ...options, fault: { call: 'renameSync', path: 'model\\.olod$', ...KILL } });
    assert.deepEqual(
      readdirSync(folder).filter((name) => !name.endsWith('.partial')),
      ['model.olod'],
    );
    assert.ok((await assertBuilds(options)).resumedTasks > 0);
    assert.deepEqual(readdirSync(tmp), []);
  });

  it('turns away a second build to the same output, or lets each finish whole', async () => {
    const first = startBuild({ fault: { ...AT_FIRST_TILE, action: 'signal', signal: 'SIGSTOP' } });
    await until(() => readdirSync(folder, { recursive: true }).some((name) => name.includes('build.tile')));
    await assertFails({ flags: ['--depth', 7] }, new RegExp(`another job \\(process ${first.pid} `));
    assert.equal((await startBuild({ flags: ['--depth', 7, '--tmp', mkdtempSync(path('tmp-'))] }).ended).status, 0);
    assert.equal(octolodJson('verify', output).bytes, readFileSync(output).length);
    await until(() => first.kill('SIGCONT') === false || first.over);
    assert.equal((await first.ended).status, 0, first.stderr);
    assert.ok(readFileSync(output).equals(expected));
  });

  it('works under ulimit -n 256, with more inputs than that', async () => {
    const inputs = Array.from({ length: 300 }, (_, index) =>
      writePly(
        path(`piece-${index}.ply`),
        moved(sheet(2, 2), ([x, y]) => [x + index, y, x * y]),
      ),
    );
    await assertBuilds(
      { inputs: [input, ...inputs], shell: 'ulimit -n 256', flags: ['--threads', 6] },
      buildElsewhere(input, ...inputs),
    );
  });

  it('refuses a budget too small to honour', async () => {
    await assertFails({ flags: ['--memory', 100] }, /too small to honour: give --memory 128/, 2);
  });
});
