import { spawn, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { Redis } from 'ioredis';
import type { ClusterReport } from '../../../packages/distributed/index.js';
import { MEGABYTE } from '../../../packages/disk/index.js';
import { formatSeconds } from '../../cli/terminal.js';
import { CLI, type Bench, type CommandRun, type Suite } from '../bench.js';
import { freePort } from '../free-port.js';
import { isInstalled, plainRead } from '../peers/index.js';
import { scanTriangles } from '../scan/write-scan.js';
import { formatFigure, type Table } from '../table.js';

const WORKER_MEMORY = 256;
const MOST_WORKERS = 8;

// What the projection assumes: see docs/cluster.md.
const PROJECTED_TRIANGLES = 10e9;
const PROJECTED_MACHINES = [16, 64];
const CORES_PER_MACHINE = 16;
const MACHINE_BYTES_PER_SECOND = 1e9;
const STORAGE_BYTES_PER_SECOND = 10e9;

/** Per input triangle, but for the first. */
interface Costs {
  startSeconds: number;
  serialSeconds: number;
  taskSeconds: number;
  bytes: number;
}

/** Starts a process, which `started` remembers, and waits until it prints `ready`. */
function startProcess(command: (string | number)[], ready: RegExp, started: ChildProcess[]): Promise<ChildProcess> {
  const [program, ...args] = command.map(String);
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'] });
  started.push(child);
  return new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr])
      stream.on('data', (text: Buffer) => ready.test(text.toString()) && resolve(child));
    child.on('exit', () => reject(new Error(`${command.join(' ')} ended before it was ready`)));
  });
}

const figureIn = (text: string, name: string): number => Number(new RegExp(`${name}:\\s*(\\d+)`).exec(text)?.[1]);
const kernelFigure = ({ pid }: ChildProcess, file: string, name: string): number =>
  figureIn(readFileSync(`/proc/${pid}/${file}`, 'latin1'), name);
const sum = (values: number[]): number => values.reduce((a, b) => a + b, 0);

async function redisBytes(url: string): Promise<number> {
  const client = new Redis(url);
  const stats = await client.info('stats').finally(() => client.disconnect());
  return figureIn(stats, 'total_net_input_bytes') + figureIn(stats, 'total_net_output_bytes');
}

async function measureScan(k: number, bench: Bench, table: Table, started: ChildProcess[]): Promise<Costs> {
  const [input, triangles, label] = [bench.scan(k), scanTriangles(k), `Scan ${k}`];
  const port = await freePort();
  const url = `redis://127.0.0.1:${port}`;
  await startProcess(
    ['redis-server', '--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', bench.path('')],
    /Ready to accept/,
    started,
  );
  const workers = await Promise.all(
    Array.from({ length: Math.min(MOST_WORKERS, availableParallelism()) }, () =>
      startProcess(
        [process.execPath, CLI, 'worker', '--redis', url, '--threads', 1, '--memory', WORKER_MEMORY],
        /is ready/,
        started,
      ),
    ),
  );
  const moved = (): number[] =>
    ['rchar', 'wchar'].map((name) => sum(workers.map((worker) => kernelFigure(worker, 'io', name))));
  plainRead(input);
  mkdirSync(bench.path('shared'));
  const local = await bench.octolod(['build', input, '-o', bench.path('local.olod'), '--threads', workers.length]);
  const onCluster = (mesh: string): Promise<CommandRun<{ cluster: ClusterReport }>> =>
    bench.octolod(['build', mesh, '-o', bench.path('remote.olod'), '--redis', url, '--tmp', bench.path('shared')]);
  const smallest = bench.path('triangle.off');
  writeFileSync(smallest, 'OFF\n3 1 0\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n');
  const startSeconds = (await onCluster(smallest)).cpuSeconds;
  const [before, redisBefore] = [moved(), await redisBytes(url)];
  const remote = await onCluster(input);
  const [read, written] = moved().map((bytes, index) => (bytes - before[index]) / triangles);
  const { serialSeconds, tasks } = remote.result.cluster;
  const taskSeconds = sum(Object.values(tasks).map(({ seconds }) => seconds));

  table.check(
    `${label}: the same bytes as a local build`,
    readFileSync(bench.path('local.olod')).equals(readFileSync(bench.path('remote.olod'))),
  );
  table.note(
    `${label}: ${workers.length} one-thread workers on this machine`,
    `${formatFigure(remote.seconds, 's')}, against ${formatFigure(local.seconds, 's')} on as many local threads`,
  );
  table.figure(
    `${label}: serial share of the work (${formatFigure(serialSeconds, 's')} serial, ${formatFigure(taskSeconds, 's')} in tasks)`,
    (100 * serialSeconds) / (serialSeconds + taskSeconds),
    '%',
    k >= 11 ? { atMost: 10 } : {},
  );
  for (const [kind, { count, seconds, longest }] of Object.entries(tasks)) {
    table.note(
      `${label}: \`${kind}\``,
      `${count} × ${formatFigure((1000 * seconds) / count, 'ms')}, longest ${formatFigure(1000 * longest, 'ms')}`,
    );
  }
  table.note(
    `${label}: bytes per triangle that workers move`,
    `${formatFigure(read)} read, ${formatFigure(written)} written`,
  );
  table.figure(`${label}: traffic through Redis`, ((await redisBytes(url)) - redisBefore) / MEGABYTE, 'MB');
  table.figure(`${label}: the coordinator's CPU time`, remote.cpuSeconds, 's', k >= 11 ? { atMost: 1, aim: 0.5 } : {});
  table.figure('The same for a mesh of one triangle', startSeconds, 's');
  table.figure(
    `${label}: a worker's peak memory`,
    Math.max(...workers.map((worker) => kernelFigure(worker, 'status', 'VmHWM'))) / 1024,
    'MB',
    { atMost: WORKER_MEMORY },
  );
  // The coordinator has one thread, so its work beside the tasks is a floor too.
  return {
    startSeconds,
    serialSeconds: Math.max(serialSeconds, remote.cpuSeconds - startSeconds) / triangles,
    taskSeconds: taskSeconds / triangles,
    bytes: read + written,
  };
}

function project({ startSeconds, serialSeconds, taskSeconds, bytes }: Costs, table: Table): void {
  for (const machines of PROJECTED_MACHINES) {
    const serial = startSeconds + PROJECTED_TRIANGLES * serialSeconds;
    const computing = (PROJECTED_TRIANGLES * taskSeconds) / (machines * CORES_PER_MACHINE);
    const moving =
      (PROJECTED_TRIANGLES * bytes) / Math.min(STORAGE_BYTES_PER_SECOND, machines * MACHINE_BYTES_PER_SECOND);
    table.note(
      `Projected from scan 11, not run: 10 billion triangles on ${machines} machines of ${CORES_PER_MACHINE} cores`,
      `${formatSeconds(serial + computing + moving)} (coordinator ${formatSeconds(serial)}, tasks ${formatSeconds(computing)}, moving data ${formatSeconds(moving)})`,
    );
  }
}

export default {
  title: 'Building on a cluster',
  async run(bench, table) {
    if (process.platform !== 'linux' || !isInstalled('redis-server'))
      return table.note('Not run', 'it needs Linux and redis-server');
    const started: ChildProcess[] = [];
    try {
      // On scan 4, starting up is most of the coordinator's time, so nothing can be projected from it.
      if (bench.includes('large')) project(await measureScan(11, bench, table, started), table);
      else await measureScan(4, bench, table, started);
    } finally {
      await Promise.all(started.map((child) => child.kill('SIGKILL') && once(child, 'exit')));
    }
  },
} satisfies Suite;
