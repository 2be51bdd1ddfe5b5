import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import sharp from 'sharp';
import { buildInSizes, SIZES } from '../../dist/packages/octree/index.js';
import { withJob } from '../../dist/packages/disk/index.js';
import { joinPieces } from '../../dist/packages/octree/join-task.js';
import { QueueRunner } from '../../dist/packages/distributed/queue-runner.js';
import { CLI, envWithFault, octolod, octolodJson } from '../support/cli.js';
import { suiteFolder } from '../support/folder.js';
import { suiteProcesses } from '../support/process.js';
import { bumpyBall, moved, sheet, writePly } from '../support/shapes.js';
import { writeTerrain } from '../support/terrain.js';
import { PASSWORD, suiteRedis } from './redis.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const SECRET = PASSWORD.slice(0, 4);

/** Writes a painted square as OBJ, which names its texture through a material file. */
async function writePainted(folder) {
  const pixels = Buffer.from(Array.from({ length: 3 * 32 * 32 }, (_, at) => (at * 37) % 256));
  await sharp(pixels, { raw: { width: 32, height: 32, channels: 3 } })
    .png()
    .toFile(join(folder, 'paint.png'));
  writeFileSync(join(folder, 'wall.mtl'), 'newmtl paint\nmap_Kd paint.png\n');
  const corners = ['0 0', '1 0', '1 1', '0 1'].flatMap((corner) => [`v ${corner} 2`, `vt ${corner}`]);
  writeFileSync(
    join(folder, 'wall.obj'),
    ['mtllib wall.mtl', ...corners, 'usemtl paint', 'f 1/1 2/2 3/3 4/4\n'].join('\n'),
  );
  return join(folder, 'wall.obj');
}

describe('worker and build --redis', () => {
  const path = suiteFolder();
  const start = suiteProcesses();
  const redis = suiteRedis(start, path);
  let terrain, ball, expected, folder;

  function builtLocally(...args) {
    octolodJson('build', ...args, '-o', path('local.olod'));
    return readFileSync(path('local.olod'));
  }

  before(() => {
    terrain = writeTerrain(path('terrain.ply'));
    ball = writePly(path('ball.ply'), bumpyBall(30));
    expected = builtLocally(terrain);
  });
  beforeEach(() => {
    folder = mkdtempSync(path('shared-'));
  });

  async function startWorker(flags = [], { fault, cli = CLI } = {}) {
    const worker = start([process.execPath, cli, 'worker', '--redis', redis.url, '--threads', 1, ...flags], {
      env: envWithFault(fault),
    });
    await worker.prints(/is ready/);
    return worker;
  }

  function startBuild(args, { fault, name = 'model.olod' } = {}) {
    const command = [
      process.execPath,
      CLI,
      'build',
      ...args,
      '-o',
      join(folder, name),
      '--redis',
      redis.url,
      '--tmp',
      join(folder, 'scratch'),
      '--json',
    ];
    return Object.assign(start(command, { env: envWithFault(fault) }), { output: join(folder, name) });
  }

  async function assertGives(build, bytes) {
    const { status, stdout, stderr } = await build.ended;
    assert.equal(status, 0, stderr);
    assert.ok(readFileSync(build.output).equals(bytes), 'the output differs from a local build');
    return JSON.parse(stdout);
  }

  async function assertFails(build, message) {
    const { status, stderr } = await build.ended;
    assert.match(stderr.slice(stderr.indexOf('error: ')), message);
    assert.equal(status, 1);
  }

  it('gives two builds at once the bytes of local ones, on unlike workers, and prints no password', async () => {
    const workers = await Promise.all([startWorker(['--memory', 192]), startWorker(['--root', path(), '--json'])]);
    const shallow = builtLocally(terrain, '--depth', 7);
    const builds = [startBuild([terrain]), startBuild([terrain, '--depth', 7], { name: 'shallow.olod' })];
    const results = [await assertGives(builds[0], expected), await assertGives(builds[1], shallow)];
    assert.deepEqual(readdirSync(join(folder, 'scratch')), []);
    for (const worker of workers) assert.equal((await worker.kill('SIGTERM')).status, 0);
    const byWorkers = Number(/after (\d+) tasks/.exec(workers[0].stdout)[1]) + JSON.parse(workers[1].stdout).tasks;
    assert.equal(
      byWorkers,
      results.flatMap(({ cluster }) => Object.values(cluster.tasks)).reduce((sum, { count }) => sum + count, 0),
    );
    for (const { stdout, stderr } of [...workers, ...builds]) assert.ok(!(stdout + stderr).includes(SECRET));
  });

  it('reads every format, a folder and a texture on a confined worker', async () => {
    const inputs = join(folder, 'inputs');
    mkdirSync(inputs);
    await writePainted(inputs);
    const plate = writePly(
      path('plate.ply'),
      moved(sheet(3, 3), ([x, y]) => [-x, y, -0]),
    );
    for (const [name, ...flags] of [['a.stl'], ['b.stl', '--ascii'], ['c.ply', '--ascii'], ['d.glb'], ['e.oseq']])
      octolodJson('convert', plate, '-o', join(inputs, name), ...flags);
    writeFileSync(join(inputs, 'f.ply.gz'), gzipSync(readFileSync(ball)));
    writeFileSync(join(inputs, 'g.off'), 'OFF\n3 1 0\n0 0 3\n1 0 3\n0 1 3\n3 0 1 2\n');
    await startWorker(['--root', folder]);
    const { cluster } = await assertGives(startBuild([inputs]), builtLocally(inputs));
    for (const kind of ['tally', 'parse', 'image']) assert.ok(cluster.tasks[`mesh.${kind}`], kind);
    for (const kind of ['census', 'bin', 'batch', 'merge', 'colours'])
      assert.ok(cluster.tasks[`texture.${kind}`], kind);
  });

  it('splits tiles and merges in rounds as a local build does', async () => {
    const sizes = {
      ...SIZES,
      tileTriangles: 4000,
      tileLeaves: 1000,
      pageNodes: 128,
      rootNodes: 128,
      crownNodes: 64,
      mergeNodes: 300,
    };
    await startWorker();
    const runner = new QueueRunner({ redis: redis.url });
    await buildInSizes([ball], join(folder, 'remote.olod'), { runner }, sizes);
    await buildInSizes([ball], join(folder, 'local.olod'), {}, sizes);
    assert.ok(readFileSync(join(folder, 'remote.olod')).equals(readFileSync(join(folder, 'local.olod'))));
    const { tasks } = runner.log.report();
    assert.ok(tasks['mesh.split-tile'].count > 0 && tasks['build.merge'].count > 1);
  });

  it('has workers join a large output in sections', async () => {
    await startWorker(['--root', folder]);
    const [output, runner] = [join(folder, 'joined'), new QueueRunner({ redis: redis.url })];
    const bytes = Buffer.from(new Uint32Array(5 * 2 ** 20).map((_, at) => at).buffer);
    const stretches = [
      [7, 3 * 2 ** 20],
      [0, 0],
      [1, bytes.length - 1],
      [5, 11],
    ];
    await withJob({ inputs: [], output, settings: {}, runner }, {}, (job) => {
      const source = job.scratch.path('source');
      writeFileSync(source, bytes);
      const pieces = stretches.map(([offset, length]) => ({ path: source, offset, length }));
      return joinPieces(job, pieces, job.stage(output));
    });
    const expectedBytes = Buffer.concat(stretches.map(([offset, length]) => bytes.subarray(offset, offset + length)));
    assert.ok(readFileSync(output).equals(expectedBytes));
    assert.equal(runner.log.report().tasks['build.join'].count, 2);
    assert.deepEqual(readdirSync(folder), ['joined']);
  });

  it('survives a worker that is killed with a file half written, and a Redis restart', async () => {
    const doomed = await startWorker([], {
      fault: { call: 'renameSync', path: '\\.bodies$', inThread: true, action: 'signal', signal: 'SIGKILL' },
    });
    const build = startBuild([terrain, '--redis-timeout', 20]);
    assert.equal((await doomed.ended).signal, 'SIGKILL');
    await redis.kill();
    await redis.start();
    await startWorker();
    assert.ok((await assertGives(build, expected)).cluster.repeatedTasks > 0);
  });

  it('resumes after the coordinator is killed', async () => {
    await startWorker();
    const killed = startBuild([terrain], {
      fault: { call: 'renameSync', path: 'build\\.tile\\..*\\.done$', action: 'signal', signal: 'SIGKILL' },
    });
    assert.equal((await killed.ended).signal, 'SIGKILL');
    const { resumedTasks, cluster } = await assertGives(startBuild([terrain]), expected);
    assert.ok(resumedTasks > 0);
    assert.equal(cluster.tasks['build.distribute'], undefined);
  });

  it('says so when there is no worker', async () => {
    const build = startBuild([ball, '--redis-timeout', 3]);
    await assertFails(build, /no worker has served this build for 3 s: start `octolod worker`/);
    assert.match(build.stderr, /^warning: waiting up to 3 s for a worker/);
  });

  it('names a worker of another version, and goes on when a right one joins', async () => {
    const copy = join(folder, 'old');
    cpSync(join(ROOT, 'dist'), join(copy, 'dist'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
    writeFileSync(
      join(copy, 'package.json'),
      JSON.stringify({ ...JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8')), version: '0.0.7' }),
    );
    const old = await startWorker([], { cli: join(copy, 'dist/tools/cli/main.js') });
    const build = startBuild([terrain]);
    await build.prints(/warning: the worker \S+ runs octolod 0\.0\.7, and the build runs \d/);
    await startWorker();
    assert.equal((await assertGives(build, expected)).cluster.workers, 1);
    assert.doesNotMatch(old.stderr, /joined/);
  });

  for (const [what, flags, fault, message] of [
    [
      'cannot see the scratch folder',
      () => [],
      { call: 'accessSync', path: 'octolod-tmp', nth: 'every', action: 'fail', code: 'ENOENT' },
      /cannot see the scratch folder .*--tmp/,
    ],
    [
      'cannot see the input',
      () => [],
      { call: 'statSync', path: 'ball\\.ply', nth: 'every', action: 'fail', code: 'ENOENT' },
      /does not see the same file at .*ball\.ply/,
    ],
    [
      'is confined to another folder',
      () => ['--root', folder],
      undefined,
      /is confined to .*the input .*ball\.ply is outside/,
    ],
  ]) {
    it(`names a worker that ${what}`, async () => {
      await startWorker(flags(), { fault });
      await assertFails(startBuild([ball, '--redis-timeout', 2]), message);
    });
  }

  it('keeps a confined worker from a texture outside its root', async () => {
    const wall = await writePainted(folder);
    const outside = mkdtempSync(path('private-'));
    await writePainted(outside);
    symlinkSync(join(outside, 'paint.png'), join(folder, 'link.png'));
    await startWorker(['--root', folder]);
    for (const texture of [join(outside, 'paint.png'), 'link.png']) {
      writeFileSync(join(folder, 'wall.mtl'), `newmtl paint\nmap_Kd ${texture}\n`);
      const { status, stdout, stderr } = await startBuild([wall]).ended;
      assert.match(stderr, /is outside|texture .* is missing/);
      assert.ok(status === 1 || !JSON.parse(stdout).cluster.tasks['mesh.image']);
    }
  });

  it('refuses a wrong password, a closed port and a malformed URL, without repeating them', async () => {
    const wrong = `redis://:${SECRET}@127.0.0.1:${redis.port}`;
    for (const command of [['worker'], ['build', ball, '-o', join(folder, 'model.olod')]]) {
      const run = (...args) => {
        const { status, stdout, stderr } = octolod(...command, ...args);
        assert.ok(!(stdout + stderr).includes(SECRET), stderr);
        return `${status} ${stderr}`;
      };
      if (command[0] === 'worker') {
        assert.match(run('--redis', wrong), /^1 error: Redis at 127.0.0.1:\d+ cannot be used: WRONGPASS/);
        assert.match(run('--redis', redis.url, `--reddis=${wrong}`), /^2 error: unknown option/);
        await redis.kill();
      }
      assert.match(run('--redis', wrong), /^1 error: Redis at .* cannot be used: .*ECONNREFUSED/);
      assert.match(run('--redis', `redis://:${PASSWORD}@127.0.0.1`), /^2 error: the Redis URL must look like/);
    }
  });
});

describe('a build without --redis', () => {
  const path = suiteFolder();

  it("loads nothing of the cluster's", () => {
    cpSync(join(ROOT, 'dist'), path('dist'), {
      recursive: true,
      filter: (name) => !name.endsWith(join('packages', 'distributed')),
    });
    cpSync(join(ROOT, 'package.json'), path('package.json'));
    mkdirSync(path('node_modules'));
    for (const name of readdirSync(join(ROOT, 'node_modules')).filter(
      (each) => !['bullmq', 'ioredis', 'zod'].includes(each),
    )) {
      symlinkSync(join(ROOT, 'node_modules', name), path('node_modules', name));
    }
    const run = (...args) => execFileSync(process.execPath, args, { cwd: path(), encoding: 'utf8', stdio: 'pipe' });
    assert.match(
      run('dist/tools/cli/main.js', 'build', writePly(path('ball.ply'), bumpyBall(4)), '-o', 'ball.olod'),
      /192 triangles/,
    );
    assert.equal(run('--input-type=module', '-e', 'console.log(typeof (await import("octolod")).build)'), 'function\n');
  });
});
