import { statSync } from 'node:fs';
import type { OutputResult } from '../../../packages/simplify/index.js';
import type { Bench, CommandRun, Suite } from '../bench.js';
import { meshoptBest, vtkClustering, vtkDecimation } from '../peers/index.js';
import { readScan, type IndexedMesh } from '../scan/read-scan.js';
import { Surface } from '../surface-distance.js';
import { formatFigure, type Table } from '../table.js';

const QUALITY_TARGETS = [
  { triangles: 50_000, atMost: 80, aim: 70 },
  { triangles: 10_000, atMost: 350, aim: 300 },
];
const SPEED_TRIANGLES = 100_000;

const costOf = ({ seconds, peakMemory }: { seconds: number; peakMemory: number }): string =>
  `${formatFigure(seconds, 's')}, ${formatFigure(peakMemory, 'MB')}`;

export default {
  title: 'Simplify and export',
  async run(bench, table) {
    const counts: boolean[] = [];
    const reduce = async (
      command: string,
      input: string,
      triangles: number,
      ...flags: string[]
    ): Promise<CommandRun<OutputResult>> => {
      const run = await bench.octolod<OutputResult>([
        command,
        input,
        '-o',
        bench.path('light.ply'),
        '--triangles',
        triangles,
        ...flags,
      ]);
      counts.push(run.result.triangles <= triangles && run.result.triangles >= 0.99 * triangles);
      return run;
    };
    await quality(bench, table, reduce);
    await speed(bench, table, reduce);
    await wholeExport(bench, table, reduce);
    table.check('Every count is within 1% below its target', counts.every(Boolean));
  },
} satisfies Suite;

/** Runs a command that writes `light.ply`. */
type Reduce = (
  command: string,
  input: string,
  triangles: number,
  ...flags: string[]
) => Promise<CommandRun<OutputResult>>;

async function quality(bench: Bench, table: Table, reduce: Reduce): Promise<void> {
  const input = bench.scan(1),
    mesh = readScan(input),
    original = new Surface(mesh);
  const rmsOf = (light: IndexedMesh = readScan(bench.path('light.ply'))): number =>
    original.distanceTo(new Surface(light)).rms;
  await bench.octolod(['build', input, '-o', bench.path('scan.olod')]);
  for (const { triangles, ...target } of QUALITY_TARGETS) {
    await reduce('simplify', input, triangles);
    table.figure(
      `RMS distance, \`simplify\` of scan 1 to ${formatFigure(triangles)} triangles`,
      rmsOf(),
      'ppm',
      target,
    );
    await reduce('export', bench.path('scan.olod'), triangles);
    table.figure('The same by `export --triangles`', rmsOf(), 'ppm', target);
    await reduce('simplify', input, triangles, '--fast');
    table.figure('The same by `simplify --fast`', rmsOf(), 'ppm');
    table.figure("The same by meshoptimizer's `simplifyWithUpdate`", rmsOf(await meshoptBest(mesh, triangles)), 'ppm');
    const decimated = await vtkDecimation(input, bench.path('light.ply'), triangles);
    table.note(
      "The same by VTK's quadric decimation",
      decimated ? formatFigure(rmsOf(), 'ppm') : 'VTK is not installed',
    );
  }
}

async function speed(bench: Bench, table: Table, reduce: Reduce): Promise<void> {
  const yardstick = await bench.yardstick();
  for (const [flags, target] of [
    [[], { atLeast: 3, aim: 5 }],
    [['--fast'], { atLeast: 8, aim: 12 }],
  ] as const) {
    const run = await reduce('simplify', bench.scan(4), SPEED_TRIANGLES, ...flags);
    table.figure(
      `\`${['simplify', ...flags].join(' ')}\` of scan 4 to 100,000 triangles (${costOf(run)}), against the yardstick`,
      yardstick / run.seconds,
      '×',
      target,
    );
  }
  const clustered = await vtkClustering(bench.scan(4), bench.path('light.ply'));
  table.note(
    "VTK's quadric clustering of scan 4",
    clustered ? `${costOf(clustered)}, ${formatFigure(clustered.triangles)} triangles` : 'VTK is not installed',
  );
  if (!bench.includes('large')) return;
  const run = await reduce('simplify', bench.scan(11), SPEED_TRIANGLES);
  table.figure(
    `Peak memory, \`simplify\` of scan 11 to 100,000 triangles (${formatFigure(run.seconds, 's')})`,
    run.peakMemory,
    'MB',
    { atMost: 512 },
  );
  const flags = ['-o', bench.path('mapped.glb'), '--triangles', SPEED_TRIANGLES, '--normal-map'];
  const mapped = await bench.octolod(['export', await bench.model(11), ...flags]),
    row = '`export --normal-map` of scan 11 to 100,000 triangles';
  table.figure(`${row}: time against the yardstick`, mapped.seconds / (await bench.yardstick()), '×', {
    atMost: 3,
    aim: 1,
  });
  table.figure(`${row}: peak memory`, mapped.peakMemory, 'MB', { atMost: 512 });
}

async function wholeExport(bench: Bench, table: Table, reduce: Reduce): Promise<void> {
  const k = bench.includes('huge') ? 21 : 4,
    model = bench.path('scan.olod'),
    output = bench.path('whole.ply');
  await bench.octolod(['build', bench.scan(k), '-o', model]);
  table.note(`\`export --triangles 100k\` of scan ${k}`, costOf(await reduce('export', model, SPEED_TRIANGLES)));
  const run = await bench.octolod<OutputResult>(['export', model, '-o', output, '--memory', 256]);
  const rate = `${formatFigure(run.result.triangles / run.seconds / 1e6)}M triangles/s, ${formatFigure(statSync(output).size / 2 ** 20, 'MB')}`;
  table.figure(`Peak memory, \`export --memory 256\` of scan ${k} at full resolution (${rate})`, run.peakMemory, 'MB', {
    atMost: 256,
  });
}
