import assert from 'node:assert/strict';
import {
  linkSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { MEGABYTE, planBudget, withJob } from '../../dist/packages/disk/index.js';
import { OctolodError } from '../../dist/packages/errors/index.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses } from '../support/process.js';
import { misbehave, square } from './tasks.js';

describe('a job', () => {
  const path = suiteFolder();
  let folder, input, output;
  beforeEach(() => {
    folder = mkdtempSync(path('job-'));
    [input, output] = [join(folder, 'in'), join(folder, 'out')];
    writeFileSync(input, 'input');
    writeFileSync(output, 'earlier');
  });
  const run = (work, { plan, ...options } = {}) =>
    withJob({ inputs: [input], output, ...plan }, { threads: 2, ...options }, work);
  const write = async (job) => writeFileSync(job.stage(output), 'new');
  function assertUntouched() {
    assert.equal(readFileSync(output, 'utf8'), 'earlier');
    assert.deepEqual(readdirSync(folder).sort(), ['in', 'out']);
  }

  it('returns results in order, replaces the output only at the end, and leaves nothing else', async () => {
    const fractions = [];
    const squares = await run(
      async (job) => {
        await write(job);
        assert.equal(readFileSync(output, 'utf8'), 'earlier');
        return job.runPhase('squaring', square, 20, (value) => ({ value }));
      },
      { onProgress: ({ fraction }) => fractions.push(fraction) },
    );
    assert.deepEqual(
      squares,
      Array.from({ length: 20 }, (_, value) => value * value),
    );
    assert.deepEqual(
      fractions,
      fractions.toSorted((a, b) => a - b),
    );
    assert.deepEqual([fractions[0], fractions.at(-1)], [0, 1]);
    assert.equal(readFileSync(output, 'utf8'), 'new');
    assert.deepEqual(readdirSync(folder).sort(), ['in', 'out']);
  });

  for (const [how, error] of Object.entries({
    refuse: { code: 'input', message: 'a bad file' },
    exit: { code: 'worker', message: /crashed in the task test.misbehave \(exit code 3\)/ },
    allocate: { code: 'limit', message: /raise --memory/ },
    bug: { message: 'a bug', stack: /tasks\.js/ },
  })) {
    it(`reports a task's failure (${how}) and keeps the earlier output`, async () => {
      await assert.rejects(
        run(async (job) => {
          await write(job);
          await job.run(misbehave, '0', { path: job.scratch.path('half'), how });
        }),
        error,
      );
      assertUntouched();
    });
  }

  it('stops a task that never yields', async () => {
    const stopper = new AbortController();
    const spin = (job) =>
      job.run(misbehave, '0', { path: job.scratch.path('half'), how: 'spin' }, () => stopper.abort());
    await assert.rejects(run(spin, { signal: stopper.signal }), { code: 'aborted' });
    assertUntouched();
  });

  it('never overwrites an input, under any name', async () => {
    linkSync(input, join(folder, 'hard'));
    symlinkSync(input, join(folder, 'soft'));
    for (const name of ['in', 'hard', 'soft'])
      await assert.rejects(run(write, { plan: { output: join(folder, name) } }), {
        code: 'usage',
        message: /also an input/,
      });
    await assert.rejects(
      run(async (job) => job.dependOn([output])),
      { code: 'usage', message: /also an input/ },
    );
    assert.equal(readFileSync(input, 'utf8'), 'input');
  });

  it('refuses an output or scratch folder that cannot be used, and makes no folder', async () => {
    await assert.rejects(run(write, { plan: { output: join(folder, 'typo', 'out') } }), {
      code: 'disk',
      message: /typo: no such file or folder/,
    });
    await assert.rejects(run(write, { plan: { output: folder } }), { code: 'usage', message: /is a folder/ });
    await assert.rejects(run(write, { tmp: input }), { code: 'disk', message: /not a folder/ });
    assertUntouched();
  });

  it('commits nothing if an input changes while it runs', async () => {
    await assert.rejects(
      run(async (job) => {
        await write(job);
        writeFileSync(input, 'longer input');
      }),
      { code: 'input', message: /in changed while it was being read/ },
    );
    assertUntouched();
  });

  it('refuses work that the disk cannot hold', async () => {
    await assert.rejects(
      run(async (job) => job.requireSpace({ scratch: 2 ** 60, output: 0 })),
      { code: 'disk', message: /needs about \d+ MB.*--tmp/ },
    );
    assertUntouched();
  });

  it('keeps a second job from the same output, and leaves the first unharmed', async () => {
    await run(async (job) => {
      await write(job);
      await assert.rejects(run(write), { code: 'disk', message: new RegExp(`another job \\(process ${process.pid} `) });
    });
    assert.equal(readFileSync(output, 'utf8'), 'new');
  });

  it('lets jobs with different scratch folders each commit a whole output', async () => {
    await run(async (job) => {
      await write(job);
      await run(async (other) => writeFileSync(other.stage(output), 'other'), { tmp: mkdtempSync(path('tmp-')) });
      assert.equal(readFileSync(output, 'utf8'), 'other');
    });
    assert.equal(readFileSync(output, 'utf8'), 'new');
  });

  it('takes an output name of the greatest length', async () => {
    output = join(folder, '龍'.repeat(85));
    await run(write);
    assert.equal(readFileSync(output, 'utf8'), 'new');
  });

  describe('that was interrupted', () => {
    /** Runs two of three tasks, stops, lets `between` act, runs all three, and returns what ran the second time. */
    async function rerun(between, settings = { depth: 1 }) {
      const log = join(folder, 'log');
      const squares = (job, count) => job.map(count, (value) => job.run(square, `${value}`, { value, log }));
      let scratch;
      await assert.rejects(
        run(
          async (job) => {
            scratch = job.scratch.folder;
            await squares(job, 2);
            throw new OctolodError('worker', 'it died');
          },
          { plan: { settings: { depth: 1 } } },
        ),
        ({ message }) => message === `it died. Run the same command to resume, or delete ${scratch} to clean up`,
      );
      writeFileSync(log, '');
      between(scratch);
      await run(
        async (job) => {
          assert.deepEqual(
            readdirSync(scratch).filter((name) => name.endsWith('.unfinished')),
            [],
          );
          assert.deepEqual(await squares(job, 3), [0, 1, 4]);
          await write(job);
        },
        { plan: { settings }, threads: 1 },
      );
      return readFileSync(log, 'utf8').trim();
    }

    it('runs only the unfinished tasks, and clears unfinished files', async () => {
      assert.equal(
        await rerun((scratch) => {
          writeFileSync(join(scratch, 'a.unfinished'), '');
          mkdirSync(join(scratch, 'b.unfinished'));
        }),
        '2',
      );
    });

    it('runs a task again whose record is cut short', async () => {
      assert.equal(await rerun((scratch) => writeFileSync(join(scratch, 'test.square.1.done'), '{"res')), '1 2');
    });

    it('starts afresh if the settings changed', async () => {
      assert.equal(await rerun(() => undefined, { depth: 2 }), '0 1 2');
    });

    it('starts afresh if the input changed, even with its size and date kept', async () => {
      utimesSync(input, 1e9, 1e9);
      assert.equal(
        await rerun(() => {
          writeFileSync(input, 'INPUT');
          utimesSync(input, 1e9, 1e9);
          assert.equal(statSync(input).mtimeMs, 1e12);
        }),
        '0 1 2',
      );
    });

    it('starts afresh after the machine restarted, since scratch is not flushed', async () => {
      assert.equal(
        await rerun((scratch) => {
          const manifest = JSON.parse(readFileSync(join(scratch, 'manifest.json'), 'utf8'));
          writeFileSync(
            join(scratch, 'manifest.json'),
            JSON.stringify({ ...manifest, bootTime: manifest.bootTime - 3600 }),
          );
        }),
        '0 1 2',
      );
    });
  });
});

describe('a task on the main thread', () => {
  const path = suiteFolder();
  const start = suiteProcesses();

  it('stops at Ctrl-C, though it never yields', async () => {
    const program = `
      import { writeSync } from 'node:fs';
      import { withJob } from '${new URL('../../dist/packages/disk/index.js', import.meta.url)}';
      import { misbehave } from '${new URL('./tasks.js', import.meta.url)}';
      process.once('SIGINT', () => console.log('heard'));
      // The signal can come while this is still running, which would leave a stream halfway through a write.
      const report = (fraction) => writeSync(1, fraction + '\\n');
      const spin = (job) => job.run(misbehave, '0', { path: job.scratch.path('half'), how: 'spin' }, report);
      const plan = { inputs: [], output: 'out', settings: {} };
      await withJob(plan, { memory: 128 }, spin).catch(({ code }) => console.log(code));`;
    const running = start([process.execPath, '--input-type=module', '-e', program], { cwd: path() });
    await running.prints(/^\d/);
    assert.match((await running.kill('SIGINT')).stdout, /heard\naborted\n$/);
  });
});

describe('a memory budget', () => {
  it('is never exceeded by its arenas, and gives up threads to stay within it', () => {
    for (const memory of [128, 129, 200, 256, 512, 100_000]) {
      for (const threads of [1, 2, 7, 64]) {
        const budget = planBudget({ memory, threads });
        assert.ok(budget.threads >= 1 && budget.threads <= threads);
        assert.ok(budget.threads * budget.arenaBytes < (memory - 50) * MEGABYTE);
      }
    }
    assert.equal(planBudget({ memory: 128, threads: 64 }).threads, 1);
    assert.equal(planBudget({ memory: 100_000, threads: 64 }).threads, 64);
  });

  it('is refused if it cannot be honoured or is no number', () => {
    for (const options of [{ memory: 127 }, { memory: NaN }, { memory: Infinity }, { threads: 0 }, { threads: 1.5 }]) {
      assert.throws(() => planBudget(options), { code: 'usage' });
    }
  });
});
