import { mkdirSync } from 'node:fs';
import type { CheckResult, SliceResult } from '../../../packages/topology/index.js';
import type { Bench, CommandRun, Suite } from '../bench.js';
import { measure, type Measurement } from '../measure.js';
import { isInstalled } from '../peers/index.js';
import { formatFigure, type Table } from '../table.js';

/** The Stanford dragon as published, once equal vertices are merged. */
const DRAGON = {
  vertices: 435_545,
  edges: 1_306_959,
  degenerateTriangles: 108,
  borderEdges: 0,
  nonManifoldEdges: 0,
  components: 1,
};
const DRAGON_VOLUME = '4.7828e-4';
const REPEATS = 3;
const BUDGET = 256;

function summary({ seconds, cpuSeconds, peakMemory }: Measurement): string {
  return `${formatFigure(seconds, 's')} (${formatFigure(cpuSeconds, 's')} of CPU), ${formatFigure(peakMemory, 'MB')}`;
}

const median = <Run extends Measurement>(runs: Run[]): Run =>
  runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];

async function checkDragon(bench: Bench, table: Table): Promise<void> {
  const { result } = await bench.octolod<CheckResult>(['check', bench.dragon()], { exitCodes: [1] });
  const counts = Object.entries(DRAGON).every(([field, count]) => result[field as keyof typeof DRAGON] === count);
  table.check(
    'The published dragon has its known counts and volume',
    counts && result.volume?.toExponential(4) === DRAGON_VOLUME,
  );
}

async function compareWithAdmesh(bench: Bench, table: Table): Promise<CheckResult> {
  const [orderedPath, shuffledPath] = [false, true].map((shuffle) => bench.scan(2, { format: 'stl', shuffle }));
  const hasAdmesh = isInstalled('admesh');
  const orderedRuns: CommandRun<CheckResult>[] = [],
    shuffledRuns: Measurement[] = [],
    peerRuns: Measurement[] = [];
  // In turns, so that a drift in the machine's speed meets all three alike.
  for (let repeat = 0; repeat < REPEATS; repeat++) {
    orderedRuns.push(await bench.octolod<CheckResult>(['check', orderedPath]));
    shuffledRuns.push(await bench.octolod(['check', shuffledPath]));
    if (hasAdmesh) peerRuns.push(await measure(['admesh', '--exact', orderedPath]));
  }
  const ordered = median(orderedRuns),
    shuffled = median(shuffledRuns),
    peerOrdered = median(peerRuns);
  table.note('`check` of scan 2 as STL, ordered (median of three)', summary(ordered));
  table.note('The same, shuffled', summary(shuffled));
  table.figure('Shuffled time over ordered time', shuffled.seconds / ordered.seconds, '×', { atMost: 1.5 });
  if (!hasAdmesh) {
    table.note('`admesh --exact`', 'not installed');
    return ordered.result;
  }
  const peerShuffled = await measure(['admesh', '--exact', shuffledPath]);
  table.note('`admesh --exact`, ordered (median of three)', summary(peerOrdered));
  table.note('The same, shuffled (one run)', summary(peerShuffled));
  table.figure('Speed over admesh, both shuffled', peerShuffled.seconds / shuffled.seconds, '×', {
    atLeast: 5,
    aim: peerShuffled.seconds / peerOrdered.seconds,
  });
  table.figure('Speed over admesh, both ordered', peerOrdered.seconds / ordered.seconds, '×');
  return ordered.result;
}

async function timeOtherCommands(bench: Bench, table: Table, volume: number): Promise<void> {
  const input = bench.scan(2, { format: 'stl', shuffle: true });
  table.note(
    '`check --tolerance 1e-7` of shuffled scan 2',
    summary(await bench.octolod(['check', input, '--tolerance', 1e-7], { exitCodes: [0, 1] })),
  );
  table.note(
    '`convert` of it to PLY',
    summary(await bench.octolod(['convert', input, '-o', bench.path('welded.ply')])),
  );
  table.note(
    '`convert --repair`',
    summary(await bench.octolod(['convert', input, '-o', bench.path('welded.ply'), '--repair'])),
  );
  const slices = await bench.octolod<SliceResult>(['slice', input, '-o', bench.path('slices.svg'), '--step', 1e-4]);
  table.note(`\`slice\` of it into ${slices.result.layers} layers as SVG`, summary(slices));
  table.figure("Error of the layers' volume", 1e6 * Math.abs((slices.result.volume ?? 0) / volume - 1), 'ppm', {
    atMost: 100,
  });
}

async function checkInBudget(bench: Bench, table: Table, k: number): Promise<void> {
  const scratch = bench.path(`scratch-${k}`);
  mkdirSync(scratch);
  // In the larger scans some vertices round to the same floats, and that is a defect.
  const run = await bench.octolod<CheckResult>(['check', bench.scan(k), '--memory', BUDGET, '--tmp', scratch], {
    scratch,
    exitCodes: [0, 1],
  });
  const { triangles } = run.result;
  table.note(
    `\`check\` of scan ${k} with \`--memory ${BUDGET}\``,
    [
      formatFigure(run.seconds, 's'),
      formatFigure(triangles / run.seconds / 1e6, 'M triangles/s'),
      formatFigure(run.peakScratch / triangles, 'bytes of scratch per triangle'),
    ].join(', '),
  );
  table.figure('Its peak memory', run.peakMemory, 'MB', { atMost: BUDGET });
}

export default {
  title: 'Topology: check, convert and slice',
  async run(bench, table) {
    await checkDragon(bench, table);
    const { volume = NaN } = await compareWithAdmesh(bench, table);
    await timeOtherCommands(bench, table, volume);
    await checkInBudget(bench, table, 4);
    if (bench.includes('large')) await checkInBudget(bench, table, 11);
    if (bench.includes('huge')) await checkInBudget(bench, table, 21);
  },
} satisfies Suite;
