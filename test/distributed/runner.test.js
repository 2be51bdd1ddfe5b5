import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { QueueRunner } from '../../dist/packages/distributed/queue-runner.js';
import { withJob } from '../../dist/packages/disk/index.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses, until } from '../support/process.js';
import { suiteRedis } from './redis.js';
import { fail, follow, sign } from './toy-tasks.js';

const TOY_WORKER = fileURLToPath(new URL('./toy-tasks.js', import.meta.url));

describe('tasks on Redis', () => {
  const path = suiteFolder();
  const start = suiteProcesses();
  const redis = suiteRedis(start, path);
  let folder, gate, warnings;
  beforeEach(() => {
    folder = mkdtempSync(path('shared-'));
    gate = join(folder, 'gate');
    warnings = [];
  });

  async function startWorker(options) {
    const worker = start([process.execPath, TOY_WORKER, JSON.stringify({ redis: redis.url, threads: 1, ...options })]);
    await worker.prints(/is ready/);
    return worker;
  }

  function onCluster(work, { redisTimeout, signal } = {}) {
    const plan = {
      inputs: [],
      output: join(folder, 'out'),
      settings: {},
      runner: new QueueRunner({ redis: redis.url, redisTimeout }),
    };
    return withJob(plan, { signal, onWarning: (message) => warnings.push(message) }, (job) => {
      writeFileSync(job.stage(plan.output), '');
      return work(job);
    });
  }

  const heldTask = (job) => job.run(sign, 'held', { path: job.scratch.path('signed'), gate });
  const holderAmong = (...workers) => until(() => workers.find(({ pid }) => existsSync(`${gate}.${pid}`)));
  const openGate = () => writeFileSync(gate, '');
  const signature = (job) => Number(readFileSync(job.scratch.path('signed'), 'utf8'));

  it('spreads tasks over workers, passes on progress, and leaves nothing in Redis', async () => {
    const workers = await Promise.all([startWorker(), startWorker()]);
    await onCluster(async (job) => {
      const fractions = [];
      const signed = job.map(40, (index) =>
        job.run(sign, `${index}`, { path: job.scratch.path(`${index}`), gate }, (fraction) => fractions.push(fraction)),
      );
      for (const worker of workers) await holderAmong(worker);
      await until(() => fractions.includes(0.5));
      openGate();
      const pids = await signed;
      assert.deepEqual(new Set(pids), new Set(workers.map(({ pid }) => pid)));
      pids.forEach((pid, index) => assert.equal(readFileSync(job.scratch.path(`${index}`), 'utf8'), String(pid)));
    });
    for (const worker of workers) await worker.prints(/left the build/);
    await until(async () => (await redis.call('dbsize')) === 0);
  });

  it('sends short tasks in batches, and repeats the whole batch of a killed worker', async () => {
    const workers = await Promise.all([startWorker(), startWorker()]);
    const [count, held] = [300, 150];
    await onCluster(
      async (job) => {
        const inputOf = (index) => ({ path: job.scratch.path(`${index}`), gate: index === held ? gate : undefined });
        const signed = job.map(count, (index) => job.run(sign, `${index}`, inputOf(index)));
        const victim = await holderAmong(...workers);
        await victim.kill();
        openGate();
        const pids = await signed;
        assert.notEqual(pids[held], victim.pid);
        pids.forEach((pid, index) => assert.equal(readFileSync(job.scratch.path(`${index}`), 'utf8'), String(pid)));
        const [counter] = await redis.call('keys', 'octolod:*:id');
        assert.ok(Number(await redis.call('get', counter)) < count / 3);
      },
      { redisTimeout: 3 },
    );
    assert.equal(warnings.filter((warning) => /died or stalled/.test(warning)).length, 1);
  });

  it('has a worker remove scratch files, whose names are free at once', async () => {
    await onCluster(async (job) => {
      const file = job.scratch.path('reused');
      const holders = () =>
        readdirSync(job.scratch.folder, { recursive: true }).filter((name) => /trash-\d+.\d+$/.test(name));
      writeFileSync(file, 'old');
      job.scratch.remove(file);
      writeFileSync(file, 'new', { flag: 'wx' });
      const [held] = holders();
      assert.equal(readFileSync(job.scratch.path(held), 'utf8'), 'old');
      await startWorker();
      await until(() => !existsSync(job.scratch.path(held)));
      assert.equal(readFileSync(file, 'utf8'), 'new');
    });
    assert.deepEqual(readdirSync(folder), ['out']);
  });

  it('refuses a bad task in a batch, and still runs the others', async () => {
    await startWorker();
    await onCluster(async (job) => {
      const paths = Array.from({ length: 40 }, (_, index) =>
        index === 20 ? 'relative' : job.scratch.path(`${index}`),
      );
      const settled = await Promise.allSettled(paths.map((file, index) => job.run(sign, `${index}`, { path: file })));
      assert.match(settled[20].reason.message, /refused a task toy.sign: path: expected an absolute path/);
      assert.equal(settled.filter(({ status }) => status === 'fulfilled').length, 39);
    });
  });

  it("runs a killed worker's task again", async () => {
    const workers = await Promise.all([startWorker(), startWorker()]);
    await onCluster(
      async (job) => {
        const task = heldTask(job);
        const victim = await holderAmong(...workers);
        await victim.kill();
        openGate();
        assert.equal(await task, workers.find((worker) => worker !== victim).pid);
      },
      { redisTimeout: 3 },
    );
    assert.match(warnings.join(), /a worker died or stalled in a task toy.sign/);
  });

  it("runs a stalled worker's task again, and the late duplicate cannot write", async () => {
    const workers = await Promise.all([startWorker(), startWorker()]);
    await onCluster(
      async (job) => {
        const task = heldTask(job);
        const sleeper = await holderAmong(...workers);
        sleeper.kill('SIGSTOP');
        openGate();
        const pid = await task;
        assert.notEqual(pid, sleeper.pid);
        sleeper.kill('SIGCONT');
        await sleeper.prints(/a task toy.sign failed/);
        assert.equal(signature(job), pid);
      },
      { redisTimeout: 3 },
    );
  });

  it('hands a task straight back when a worker is shut down', async () => {
    const workers = await Promise.all([startWorker(), startWorker()]);
    await onCluster(async (job) => {
      const task = heldTask(job);
      const leaver = await holderAmong(...workers);
      assert.equal((await leaver.kill('SIGTERM')).status, 0);
      openGate();
      assert.notEqual(await task, leaver.pid);
    });
    assert.doesNotMatch(warnings.join(), /died or stalled/);
  });

  it('stops the tasks of a stopped build, which frees the worker for the next', async () => {
    const worker = await startWorker();
    const stopper = new AbortController();
    const stopped = assert.rejects(onCluster(heldTask, { signal: stopper.signal }), { code: 'aborted' });
    await holderAmong(worker);
    stopper.abort();
    await stopped;
    assert.equal(await onCluster((job) => job.run(sign, 'next', { path: job.scratch.path('signed') })), worker.pid);
  });

  for (const saved of [false, true]) {
    it(`recovers when Redis restarts ${saved ? 'from an old snapshot' : 'empty'}`, async () => {
      const worker = await startWorker();
      await onCluster(
        async (job) => {
          const tasks = Promise.all([heldTask(job), job.run(sign, 'queued', { path: job.scratch.path('other') })]);
          await holderAmong(worker);
          if (saved) await redis.call('save');
          await redis.kill();
          openGate();
          await worker.prints(/does not answer: waiting/);
          await redis.start();
          assert.deepEqual(await tasks, [worker.pid, worker.pid]);
        },
        { redisTimeout: 6 },
      );
    });
  }

  for (const signal of ['SIGKILL', 'SIGSTOP']) {
    it(`gives up on a Redis that got ${signal}, and its worker can still be shut down`, async () => {
      const worker = await startWorker();
      const failed = assert.rejects(onCluster(heldTask, { redisTimeout: 2 }), {
        code: 'network',
        message: /Redis at 127.0.0.1:\d+ has not answered for 2 s.*same command to resume/,
      });
      await holderAmong(worker);
      redis.kill(signal);
      await failed;
      await worker.prints(/does not answer/);
      assert.equal((await worker.kill('SIGTERM')).status, 0);
    });
  }

  it("passes on a task's own failure at once, and a crash after several tries", async () => {
    const worker = await startWorker();
    await assert.rejects(
      onCluster((job) => job.run(fail, '0', { code: 'input' })),
      { code: 'input', message: /^as asked \(on the worker .*\)$/ },
    );
    assert.equal(worker.stderr.match(/toy.fail failed/g).length, 1);
    await assert.rejects(
      onCluster((job) => job.run(fail, '0', { code: 'crash' })),
      { code: 'worker', message: /thread crashed in the task toy.fail.*resume/ },
    );
    assert.equal(worker.stderr.match(/thread crashed/g).length, 4);
  });

  it('runs only known kinds with valid fields, inside its root', async () => {
    const outside = mkdtempSync(path('private-'));
    const [secret, inner] = [join(outside, 'secret'), (name) => join(folder, name)];
    writeFileSync(secret, 'private');
    mkdirSync(join(outside, 'deep'));
    symlinkSync(secret, inner('link'));
    symlinkSync(join(outside, 'deep'), inner('portal'));
    symlinkSync(join(outside, 'absent'), inner('dangling'));
    for (const [name, text] of [
      ['public', 'public'],
      ['to-public', inner('public')],
      ['to-secret', secret],
      ['to-link', inner('link')],
    ])
      writeFileSync(inner(name), text);
    await startWorker({ root: folder, threads: 4 });
    await onCluster(async (job) => {
      assert.equal(await job.run(follow, 'allowed', { path: inner('to-public') }), 'public');
      await Promise.all(
        [
          [{ ...sign, name: 'toy.other' }, {}, /unknown kind toy.other/],
          [sign, { path: 7 }, /path: .*expected string/],
          [sign, { path: job.scratch.path('a'), module: 'x' }, /Unrecognized key/],
          ...[inner('public'), job.scratch.folder, `${job.scratch.folder}/..`].map((file) => [
            sign,
            { path: file },
            /is outside .*octolod-tmp/,
          ]),
          [follow, { path: 'relative' }, /absolute path/],
          ...[
            secret,
            `${folder}-twin/file`,
            `${folder}/../file`,
            inner('link'),
            inner('dangling'),
            `${inner('portal')}/../secret`,
            `${folder}/absent/../../file`,
          ].map((file) => [follow, { path: file }, /refused a task toy.follow: path: .* is outside/]),
          ...['to-secret', 'to-link'].map((name) => [
            follow,
            { path: inner(name) },
            /the folder that this worker is confined to/,
          ]),
        ].map(([kind, input, message], index) => assert.rejects(job.run(kind, `${index}`, input), { message })),
      );
    });
    assert.equal(readFileSync(inner('public'), 'utf8'), 'public');
  });
});
