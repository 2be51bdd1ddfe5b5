import { statSync } from 'node:fs';
import type { OutputResult } from '../../../packages/simplify/index.js';
import type { Bench, CommandRun, Suite } from '../bench.js';
import { compareCopies, meshesToCopy } from '../copy-quality.js';
import { meshoptSimplifySloppy, vtkClustering } from '../peers/index.js';
import { formatFigure, type Table } from '../table.js';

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
    for (const mesh of meshesToCopy(bench)) await compareCopies(mesh, bench, table);
    await speed(bench, table, reduce);
    await wholeExport(bench, table, reduce);
    table.check('Every count from scans 4 and up is within 1% below its target', counts.every(Boolean));
  },
} satisfies Suite;

/** Runs a command that writes `light.ply`. */
type Reduce = (
  command: string,
  input: string,
  triangles: number,
  ...flags: string[]
) => Promise<CommandRun<OutputResult>>;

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
  const sloppy = await meshoptSimplifySloppy(bench.scan(4));
  table.note(
    "meshoptimizer's `simplifySloppy` of scan 4, with reading but not writing",
    `${costOf(sloppy)}, ${formatFigure(sloppy.triangles)} triangles; the call alone ${formatFigure(sloppy.callSeconds, 's')}`,
  );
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
