import { statSync } from 'node:fs';
import {
  measureSequence,
  openSequence,
  type ConvertResult,
  type SmoothResult,
} from '../../../packages/sequence/index.js';
import type { OutputResult } from '../../../packages/simplify/index.js';
import type { CheckResult } from '../../../packages/topology/index.js';
import type { Bench, Suite } from '../bench.js';
import type { Measurement } from '../measure.js';
import { vtkDecimation, vtkSmoothing } from '../peers/index.js';
import { readScan } from '../scan/read-scan.js';
import { Surface } from '../surface-distance.js';
import { formatFigure, type Table } from '../table.js';

const BUDGET = 256;
const TARGET = 400_000;
const TENTH_OF_SCAN_1 = 87_130;

const summary = ({ seconds, peakMemory }: Measurement): string =>
  `${formatFigure(seconds, 's')}, ${formatFigure(peakMemory, 'MB')}`;

async function measureSizes(bench: Bench, table: Table): Promise<void> {
  const convert = async (input: string, ...flags: string[]): Promise<Required<ConvertResult>> =>
    (await bench.octolod<Required<ConvertResult>>(['convert', input, '-o', bench.path('small.oseq'), ...flags])).result;
  const { bytes, triangles } = await convert(bench.scan(1));
  table.figure('Scan 1 as `.oseq`', bytes / triangles, 'bytes per triangle', { atMost: 4 });
  table.figure('Binary PLY over that', statSync(bench.scan(1)).size / bytes, '×');
  table.figure(
    'With `--lossless`',
    (await convert(bench.scan(1), '--lossless')).bytes / triangles,
    'bytes per triangle',
  );
}

async function measureQuality(bench: Bench, table: Table): Promise<void> {
  const input = bench.scan(1),
    output = bench.path('light.ply');
  const original = new Surface(readScan(input));
  const rms = (): number => original.distanceTo(new Surface(readScan(output))).rms;
  const { genus } = (await bench.octolod<CheckResult>(['check', input])).result;
  let seconds = 0;
  for (const [label, flags] of [
    ['with a buffer of a tenth of it', ['--buffer', TENTH_OF_SCAN_1]],
    ['with the default buffer', []],
  ] as const) {
    const run = await bench.octolod<OutputResult>([
      'simplify',
      input,
      '-o',
      output,
      '--stream',
      '--triangles',
      TARGET,
      '--no-normals',
      ...flags,
    ]);
    const { result } = await bench.octolod<CheckResult>(['check', output], { exitCodes: [0, 1] });
    table.figure(
      `RMS distance, \`simplify --stream\` of scan 1 to ${formatFigure(TARGET)} triangles, ${label}`,
      rms(),
      'ppm',
      { atMost: 20 },
    );
    table.check(
      'It is within 2% of the count, closed, and of the same genus',
      Math.abs(result.triangles / TARGET - 1) <= 0.02 && result.watertight && result.genus === genus,
    );
    seconds = run.seconds;
  }
  const peer = await vtkDecimation(input, output, TARGET);
  if (!peer) return table.note('VTK', 'not installed');
  table.figure("RMS distance, VTK's quadric decimation in memory", rms(), 'ppm');
  table.figure('Speed over VTK, whole processes', peer.seconds / seconds, '×');
}

/** Millions of triangles per second, in this process. */
function readingRate(triangles: number, read: () => void): number {
  const start = performance.now();
  read();
  return triangles / (performance.now() - start) / 1000;
}

/** Hands a number across every edge, and counts the triangles at every vertex. Returns whether all of them added up. */
function followConnectivity(path: string): boolean {
  const sequence = openSequence(path);
  const valences = sequence.vertexData(Uint32Array),
    starts = sequence.edgeData(Uint32Array);
  let corners = 0,
    twins = 0,
    cut = 0;
  while (sequence.next()) {
    for (let at = 0; at < 3; at++) {
      valences.add(at, 1);
      if (sequence.isLast(at)) corners += valences.get(at);
      const edge = sequence.edge(at);
      if (edge === 'entering') starts.set(at, sequence.index(at));
      else if (edge === 'border') cut += +sequence.isNonManifoldEdge(at);
      else if (starts.get(at) === sequence.index((at + 1) % 3)) twins++;
    }
  }
  // In the larger scans some vertices round to the same floats, and the edges there have no one twin.
  return corners === 3 * sequence.info.triangles && 2 * twins + cut === corners;
}

/** Returns the run of `smooth`. */
async function runInBudget(bench: Bench, table: Table, k: number): Promise<Measurement> {
  const input = bench.scan(k),
    sequence = bench.path('scan.oseq'),
    budget = ['--memory', BUDGET];
  const convert = await bench.octolod<Required<ConvertResult>>(['convert', input, '-o', sequence, ...budget]);
  const { triangles, bytes, width } = convert.result;
  table.note(
    `\`convert\` of scan ${k} to \`.oseq\` with \`--memory ${BUDGET}\``,
    `${summary(convert)}, ${formatFigure(bytes / triangles)} bytes per triangle, ${formatFigure(width)} vertices wide`,
  );
  let isConnected = false;
  table.figure(
    'Reading it with data on vertices and edges, on one thread',
    readingRate(triangles, () => (isConnected = followConnectivity(sequence))),
    'M triangles/s',
    { atLeast: 3 },
  );
  table.check('Every edge and vertex found its data again', isConnected);
  table.figure(
    'Area, volume and normals',
    readingRate(triangles, () => measureSequence(openSequence(sequence), () => undefined)),
    'M triangles/s',
  );
  const smooth = await bench.octolod<SmoothResult>(['smooth', sequence, '-o', bench.path('result.ply'), ...budget]);
  table.note(
    '`smooth` of it to PLY',
    `${summary(smooth)}, ${smooth.result.passes === 1 ? 'one pass' : `${smooth.result.passes} passes`}`,
  );
  const simplify = await bench.octolod([
    'simplify',
    sequence,
    '-o',
    bench.path('result.ply'),
    '--stream',
    '--triangles',
    '25%',
    ...budget,
  ]);
  table.note('`simplify --stream` of it to a quarter', summary(simplify));
  table.figure(
    'The greatest peak memory of the three',
    Math.max(convert.peakMemory, smooth.peakMemory, simplify.peakMemory),
    'MB',
    { atMost: BUDGET },
  );
  return smooth;
}

export default {
  title: 'Processing sequences: .oseq, smooth and simplify --stream',
  async run(bench, table) {
    await measureSizes(bench, table);
    await measureQuality(bench, table);
    const smooth = await runInBudget(bench, table, 4);
    const { result } = await bench.octolod<CheckResult>(['check', bench.path('scan.oseq')], { exitCodes: [0, 1] });
    table.check(
      'Welded again by position, it is closed and has as many vertices',
      result.watertight && result.vertices === openSequence(bench.path('scan.oseq')).info.vertices,
    );
    const peer = await vtkSmoothing(bench.scan(4), bench.path('result.ply'), 20);
    if (peer) {
      table.note("VTK's windowed sinc smoothing of scan 4, as many steps, PLY to PLY", summary(peer));
      table.figure('Speed of `smooth` from `.oseq` over that', peer.seconds / smooth.seconds, '×');
    }
    if (bench.includes('large')) await runInBudget(bench, table, 11);
  },
} satisfies Suite;
