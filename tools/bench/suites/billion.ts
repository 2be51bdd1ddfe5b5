import { mkdirSync } from 'node:fs';
import type { BuildResult, VerifyResult } from '../../../packages/octree/index.js';
import type { Bench, CommandRun, Suite } from '../bench.js';
import { scanTriangles } from '../scan/write-scan.js';
import { formatFigure } from '../table.js';

const MEMORY = 256;
/** Scan 34 has 1,007 million triangles. */
const BILLION = 34;

function build(bench: Bench, k: number): Promise<CommandRun<BuildResult>> {
  const scratch = bench.path('scratch');
  mkdirSync(scratch, { recursive: true });
  const args = ['build', bench.scan(k), '-o', bench.path(`scan${k}.olod`), '--tmp', scratch, '--memory', MEMORY];
  return bench.octolod<BuildResult>(args, { scratch });
}

export default {
  title: 'A billion triangles',
  async run(bench, table) {
    if (!bench.includes('huge')) return table.note(`Scan ${BILLION}`, 'needs `--size huge`');
    bench.scan(BILLION);
    // Scan 4 is built on both sides of it, so that a drift in the machine's speed meets both.
    const small = [await build(bench, 4), await build(bench, 4)];
    const { seconds, cpuSeconds, peakMemory, peakScratch, result } = await build(bench, BILLION);
    for (let run = 0; run < 3; run++) small.push(await build(bench, 4));
    const usual = small.map((run) => run.seconds).sort((a, b) => a - b)[small.length >> 1];

    const name = `Scan ${BILLION}, \`--memory ${MEMORY}\``;
    const phases = Object.entries(result.phases).map(([phase, time]) => `${phase} ${time.toFixed(0)}`);
    table.note(
      `${name}: build time`,
      `${formatFigure(seconds, 's')} (${phases.join(', ')}); CPU ${formatFigure(cpuSeconds, 's')}`,
    );
    table.note(`Scan 4, the same way: median of ${small.length}`, formatFigure(usual, 's'));
    const slowdown = seconds / scanTriangles(BILLION) / (usual / scanTriangles(4));
    table.figure(`${name}: time per triangle against scan 4`, slowdown, '×', { atMost: 1.2, aim: 1 });
    table.figure(`${name}: peak memory`, peakMemory, 'MB', { atMost: MEMORY });
    table.figure(`${name}: peak scratch per triangle`, peakScratch / scanTriangles(BILLION), 'bytes');
    table.figure(`${name}: \`.olod\` size per triangle kept`, result.bytes / result.triangles, 'bytes');
    table.figure(`${name}: triangles kept`, (100 * result.triangles) / result.inputTriangles, '%');

    const verified = await bench.octolod<VerifyResult>(['verify', bench.path(`scan${BILLION}.olod`)]);
    const cost = `${formatFigure(verified.seconds, 's')}, ${formatFigure(verified.peakMemory, 'MB')}`;
    table.check(`${name}: \`verify\` (${cost}) finds every triangle`, verified.result.triangles === result.triangles);
  },
} satisfies Suite;
