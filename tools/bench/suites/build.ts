import { mkdirSync, rmSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { verify, type BuildResult } from '../../../packages/octree/index.js';
import { DEFAULT_MEMORY, SMALLEST_MEMORY } from '../../../packages/disk/index.js';
import type { Bench, CommandRun, Suite } from '../bench.js';
import { nexus, plainRead, vtkClustering } from '../peers/index.js';
import { scanBytes, scanTriangles } from '../scan/write-scan.js';
import { formatFigure, type Table } from '../table.js';

const SMALL_MEMORY = 256;
const SCRATCH_TARGET = { atMost: 48, aim: 24 };
/** The smallest scan whose STL file passes 4 GiB. */
const HUGE_STL = 10;
const REPEATS = 3;

/** `floor` is the seconds of a plain read of the input. */
type BuildRun = CommandRun<BuildResult> & { floor: number };

/** A scan, and how to call it in the table. */
interface Input {
  label: string;
  path: string;
  k: number;
}

class Builds {
  readonly model: string;
  private readonly scratch: string;

  constructor(
    readonly bench: Bench,
    readonly table: Table,
  ) {
    this.model = bench.path('model.olod');
    this.scratch = bench.path('scratch');
    mkdirSync(this.scratch);
  }

  private job<Result>(args: string[], memory: number): Promise<CommandRun<Result>> {
    return this.bench.octolod([...args, '--tmp', this.scratch, '--memory', memory], { scratch: this.scratch });
  }

  private async build({ path }: Input, memory: number): Promise<BuildRun> {
    const floor = plainRead(path);
    return { ...(await this.job<BuildResult>(['build', path, '-o', this.model], memory)), floor };
  }

  async measure(input: Input, memory = DEFAULT_MEMORY): Promise<BuildRun> {
    return this.report(input, [await this.build(input, memory)], memory);
  }

  /** In turns, so that a drift in the machine's speed meets all alike. The last input's model is left. */
  async compare(inputs: Input[]): Promise<BuildRun[]> {
    const runs = inputs.map((): BuildRun[] => []);
    for (let turn = 0; turn < REPEATS; turn++)
      for (const [index, input] of inputs.entries()) runs[index].push(await this.build(input, DEFAULT_MEMORY));
    return inputs.map((input, index) => this.report(input, runs[index], DEFAULT_MEMORY));
  }

  /** Adds the rows that every build has, and returns the run of median time. */
  private report({ label, k }: Input, runs: BuildRun[], memory: number): BuildRun {
    const { table } = this;
    const median = runs.toSorted((a, b) => a.seconds - b.seconds)[runs.length >> 1];
    const name = memory === DEFAULT_MEMORY ? label : `${label}, \`--memory ${memory}\``;
    const phases = Object.entries(median.result.phases)
      .map(([phase, seconds]) => `${phase} ${seconds.toFixed(2)}`)
      .join(', ');
    const times = `${formatFigure(median.seconds, 's')} (${phases}); CPU ${formatFigure(median.cpuSeconds, 's')}; plain read ${formatFigure(median.floor, 's')}`;
    table.note(`${name}: build time${runs.length > 1 ? `, median of ${runs.length}` : ''}`, times);
    table.figure(`${name}: peak memory`, Math.max(...runs.map((run) => run.peakMemory)), 'MB', { atMost: memory });
    table.figure(
      `${name}: peak scratch per triangle`,
      Math.max(...runs.map((run) => run.peakScratch)) / scanTriangles(k),
      'bytes',
      SCRATCH_TARGET,
    );
    return median;
  }

  /** Verifies the model that was just built, and exports all of it. */
  async readBack({ label, k }: Input): Promise<void> {
    const { bench, table, model } = this;
    const verified = await bench.octolod(['verify', model]);
    table.figure(
      `${label}: \`verify\` (${formatFigure(verified.seconds, 's')}), peak memory`,
      verified.peakMemory,
      'MB',
      { atMost: SMALL_MEMORY },
    );
    const copy = bench.path('copy.ply');
    const exported = await this.job<{ triangles: number }>(['export', model, '-o', copy], SMALL_MEMORY);
    const kept = `${formatFigure((100 * exported.result.triangles) / scanTriangles(k), '%')} of the triangles`;
    table.figure(
      `${label}: full \`export\` (${formatFigure(exported.seconds, 's')}, ${kept}) with \`--memory ${SMALL_MEMORY}\`, peak memory`,
      exported.peakMemory,
      'MB',
      { atMost: SMALL_MEMORY },
    );
    rmSync(copy);
  }
}

async function measureScan4(builds: Builds): Promise<BuildRun> {
  const { bench, table, model } = builds;
  const input = { label: 'Scan 4', path: bench.scan(4), k: 4 };
  const forms = [
    { label: 'Scan 4, shuffled', path: bench.scan(4, { shuffle: true }), k: 4 },
    { label: 'Scan 4 as STL', path: bench.scan(4, { format: 'stl' }), k: 4 },
  ];
  const runs = await builds.compare([...forms, input]),
    run = runs[forms.length];
  forms.forEach(({ label }, index) =>
    table.figure(`${label}: time against ordered PLY`, runs[index].seconds / run.seconds, '×', { atMost: 2, aim: 1.3 }),
  );
  table.figure('Scan 4: speed against the yardstick', (await bench.yardstick()) / run.seconds, '×', {
    atLeast: 3,
    aim: 7,
  });
  table.figure('Scan 4: `.olod` size per triangle kept', run.result.bytes / run.result.triangles, 'bytes', {
    atMost: 3.5,
    aim: 3,
  });
  const start = performance.now();
  const { triangles } = await verify(model);
  table.figure(
    'Scan 4: page decoding on one thread, checksums included',
    triangles / 1000 / (performance.now() - start),
    'M triangles/s',
    { atLeast: 5, aim: 15 },
  );
  await builds.readBack(input);
  await builds.measure(input, SMALL_MEMORY);
  for (const form of [input, ...forms]) await builds.measure(form, SMALLEST_MEMORY);
  const all = await bench.octolod<BuildResult>(['build', input.path, '-o', model, '--keep-all']);
  const cost = `${formatFigure(all.seconds, 's')}, ${formatFigure(all.result.bytes / all.result.triangles, 'bytes')} each`;
  table.check(`Scan 4: \`--keep-all\` keeps every triangle (${cost})`, all.result.triangles === scanTriangles(4));
  return run;
}

async function measurePeers({ bench, table }: Builds, ours: BuildRun): Promise<void> {
  const describe = ({ seconds, peakMemory }: { seconds: number; peakMemory: number }): string =>
    `${formatFigure(seconds, 's')} (${formatFigure(seconds / ours.seconds, '×')} our build), ${formatFigure(peakMemory, 'MB')}`;
  const vtk = await vtkClustering(bench.scan(4), bench.path('vtk.ply'));
  table.note(
    'Scan 4: VTK quadric clustering, to one static mesh',
    vtk ? `${describe(vtk)}, ${formatFigure(vtk.triangles, 'triangles')} left` : 'not installed',
  );
  const nxs = await nexus(bench.scan(4), bench.path('nexus'));
  table.note(
    'Scan 4: Nexus `nxsbuild` and `nxscompress`',
    nxs
      ? `${describe(nxs)}, ${formatFigure(statSync(bench.path('nexus.nxz')).size / scanTriangles(4), 'bytes')} per triangle`
      : 'not installed',
  );
}

async function measureLarge(builds: Builds, k: number, scan4: BuildRun): Promise<void> {
  const { bench, table } = builds;
  const input = { label: `Scan ${k}`, path: bench.scan(k), k };
  bench.requireSpace(
    SCRATCH_TARGET.atMost * scanTriangles(k) + scanBytes(k, {}),
    `building and exporting ${basename(input.path)}`,
  );
  const run = await builds.measure(input);
  table.figure(
    `${input.label}: time per triangle against scan 4`,
    run.seconds / scanTriangles(k) / (scan4.seconds / scanTriangles(4)),
    '×',
    { atMost: 1.3, aim: 1 },
  );
  table.figure(`${input.label}: \`.olod\` size per triangle kept`, run.result.bytes / run.result.triangles, 'bytes');
  await builds.readBack(input);
  await builds.measure(input, SMALL_MEMORY);
}

export default {
  title: 'Building',
  async run(bench, table) {
    const builds = new Builds(bench, table);
    const scan4 = await measureScan4(builds);
    await measurePeers(builds, scan4);
    if (!bench.includes('large')) return;
    await measureLarge(builds, 11, scan4);
    await builds.measure({ label: 'Scan 11, shuffled', path: bench.scan(11, { shuffle: true }), k: 11 }, SMALL_MEMORY);
    if (!bench.includes('huge')) return;
    const stl = {
      label: `Scan ${HUGE_STL} as STL, over 4 GiB`,
      path: bench.scan(HUGE_STL, { format: 'stl' }),
      k: HUGE_STL,
    };
    const { inputTriangles, triangles } = (await builds.measure(stl)).result;
    table.check(
      `${stl.label}: every triangle is read, and \`verify\` passes`,
      inputTriangles === scanTriangles(stl.k) && (await verify(builds.model)).triangles === triangles,
    );
    await measureLarge(builds, 21, scan4);
  },
} satisfies Suite;
