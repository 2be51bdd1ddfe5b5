import { createReadStream } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { FileWriter } from '../../../packages/disk/index.js';
import type { TriangulateResult } from '../../../packages/simplicial/index.js';
import type { Bench, Suite } from '../bench.js';
import { DISTRIBUTION_NAMES, drawPoints, Fingerprint, type Distribution } from '../distributions.js';
import { measure } from '../measure.js';
import type { DelaunayRun } from '../peers/delaunay.js';
import { isInstalled } from '../peers/index.js';
import { formatFigure, type Table } from '../table.js';

const SCRIPT = fileURLToPath(new URL('../peers/delaunay.js', import.meta.url));
const PAPER_POINTS = 2 ** 20;
const PLANE_POINTS = 2_000_000;
const SPACE_POINTS = 500_000;
const SURVEY_POINTS = 20_000_000;
const CHUNK_POINTS = 100_000;

async function delaunay(
  program: string,
  dimensions: number,
  count: number,
  distribution: Distribution = 'uniform',
): Promise<DelaunayRun & { peakMemory: number }> {
  const { stdout, peakMemory } = await measure([
    process.execPath,
    SCRIPT,
    program,
    String(dimensions),
    String(count),
    distribution,
  ]);
  return { ...(JSON.parse(stdout) as DelaunayRun), peakMemory };
}

function writeChunks(path: string, chunks: number, chunkOf: (index: number) => string | Float64Array): string {
  const file = new FileWriter(path);
  for (let index = 0; index < chunks; index++) {
    const chunk = chunkOf(index);
    file.write(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
  }
  file.finish();
  return path;
}

/** Scattered over ten kilometres, in survey coordinates. */
function surveyChunk(seed: number): Float64Array {
  const points = drawPoints('uniform', { count: CHUNK_POINTS, dimensions: 3, seed });
  return points.map((value, at) =>
    at % 3 === 0 ? 5e5 + 1e4 * value : at % 3 === 1 ? 5.4e6 + 1e4 * value : 300 + value,
  );
}

function lines(points: Float64Array, lineOf: (point: Float64Array, index: number) => string): string {
  return Array.from(
    { length: points.length / 3 },
    (_, index) => `${lineOf(points.subarray(3 * index, 3 * index + 3), index)}\n`,
  ).join('');
}

async function sizes(bench: Bench, table: Table): Promise<void> {
  for (const [dimensions, simplex, atMost] of [
    [2, 'triangle', 5],
    [3, 'tetrahedron', 7.5],
  ] as const) {
    for (const name of dimensions === 2 || bench.includes('large') ? DISTRIBUTION_NAMES : (['uniform'] as const)) {
      const { bytes, simplices } = await delaunay('octolod', dimensions, PAPER_POINTS, name);
      table.figure(`Bytes per ${simplex}, all blocks and the cache, 2²⁰ ${name} points`, bytes / simplices, '', {
        atMost,
      });
    }
  }
}

async function againstDelaunator(table: Table): Promise<void> {
  const [ours, theirs] = [await delaunay('octolod', 2, PLANE_POINTS), await delaunay('delaunator', 2, PLANE_POINTS)];
  const describe = ({ seconds, peakMemory }: typeof ours): string =>
    `${formatFigure(seconds, 's')}, peak ${formatFigure(peakMemory, 'MB')}`;
  table.note('2M points in 2D, the call alone', `${describe(ours)}; delaunator ${describe(theirs)}`);
  table.figure("Time over delaunator's", ours.seconds / theirs.seconds, '×', { atMost: 3, aim: 1 });
  table.check(
    "The triangles are delaunator's",
    ours.simplices === theirs.simplices && ours.fingerprint === theirs.fingerprint,
  );
}

async function againstTetgen(bench: Bench, table: Table): Promise<void> {
  if (!isInstalled('tetgen')) return table.note('Against tetgen', 'not installed');
  const points = drawPoints('uniform', { count: SPACE_POINTS, dimensions: 3, seed: 1 });
  const input = writeChunks(
    bench.path('cube.node'),
    1,
    () => `${SPACE_POINTS} 3 0 0\n${lines(points, (point, index) => `${index} ${point.join(' ')}`)}`,
  );
  const [ours, theirs] = [await delaunay('octolod', 3, SPACE_POINTS), await measure(['tetgen', '-NF', input])];
  const seconds = Number(/Delaunay seconds:\s*(\S+)/.exec(theirs.stdout)?.[1]);
  const fingerprint = new Fingerprint();
  for await (const line of createInterface(createReadStream(bench.path('cube.1.ele')))) {
    const fields = line.trim().split(/\s+/).map(Number);
    if (fields.length === 5 && !fields.some(Number.isNaN)) fingerprint.add(fields.slice(1));
  }
  table.note(
    '500k points in 3D, meshing alone',
    `${formatFigure(ours.seconds, 's')}, peak ${formatFigure(ours.peakMemory, 'MB')}; tetgen ${formatFigure(seconds, 's')}, peak ${formatFigure(theirs.peakMemory, 'MB')}`,
  );
  table.figure("Time over tetgen's", ours.seconds / seconds, '×', { atMost: 5, aim: 1 });
  table.check("The tetrahedra are tetgen's", ours.fingerprint === fingerprint.value);
}

async function wholeCommand(bench: Bench, table: Table): Promise<void> {
  const output = bench.path('terrain.ply');
  const text = writeChunks(bench.path('survey.xyz'), PLANE_POINTS / CHUNK_POINTS, (seed) =>
    lines(surveyChunk(seed), ([x, y, z]) => `${x.toFixed(3)} ${y.toFixed(3)} ${z.toFixed(3)}`),
  );
  table.figure(
    '`triangulate`, 2M points of XYZ text to PLY',
    (await bench.octolod(['triangulate', text, '-o', output])).seconds,
    's',
  );

  bench.requireSpace(100 * SURVEY_POINTS, 'the 20M-point survey');
  const header = `ply\nformat binary_little_endian 1.0\nelement vertex ${SURVEY_POINTS}\nproperty double x\nproperty double y\nproperty double z\nend_header\n`;
  const cloud = writeChunks(bench.path('survey.ply'), 1 + SURVEY_POINTS / CHUNK_POINTS, (seed) =>
    seed === 0 ? header : surveyChunk(seed),
  );
  const { seconds, peakMemory, result } = await bench.octolod<TriangulateResult>([
    'triangulate',
    cloud,
    '-o',
    output,
    '--memory',
    1024,
  ]);
  table.note(
    '`triangulate`, 20M points of PLY to PLY',
    `${formatFigure(result.triangles ?? 0)} triangles in ${formatFigure(seconds, 's')}`,
  );
  table.figure('Its peak memory', peakMemory, 'MB', { atMost: 1024 });
}

export default {
  title: 'Compact meshes and `triangulate`',
  async run(bench, table) {
    await sizes(bench, table);
    await againstDelaunator(table);
    await againstTetgen(bench, table);
    await wholeCommand(bench, table);
  },
} satisfies Suite;
