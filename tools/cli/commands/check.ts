import type { Command } from 'commander';
import type { CheckOptions, CheckResult, DefectKind } from '../../../packages/topology/index.js';
import { parseNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withOffsetFlag } from '../read-flags.js';
import { formatCount, formatMeasure, plural } from '../terminal.js';

const DEFECTS_FOUND = 1;

const DEFECT_NAMES: Record<DefectKind, [one: string, many?: string]> = {
  degenerateTriangles: ['degenerate triangle'],
  duplicateTriangles: ['duplicate triangle'],
  borderEdges: ['border edge'],
  nonManifoldEdges: ['non-manifold edge'],
  nonManifoldVertices: ['non-manifold vertex', 'non-manifold vertices'],
  misorientedEdges: ['misoriented edge'],
};

export function registerCheck(program: Command): void {
  const command = program
    .command('check')
    .description('report holes, non-manifold parts and other defects; exits 1 if there are any')
    .argument('<IN...>', 'mesh files or folders, taken as one mesh')
    .option('--tolerance <T>', 'merge vertices that are at most T apart (default: only equal ones)', parseNumber)
    .option('--defects <FILE>', 'write the triangles at defects as a mesh, coloured by kind');
  withJobFlags(withOffsetFlag(command)).action(async (inputs: string[], flags: JobFlags & CheckOptions) => {
    const { checkMesh } = await import('../../../packages/topology/index.js');
    await runLongJob(flags, async (options) => {
      const result = await checkMesh(inputs, { ...flags, ...options });
      if (!result.sound) process.exitCode = DEFECTS_FOUND;
      return { result, text: describe(result), count: result.triangles };
    });
  });
}

function describe(result: CheckResult): string {
  const { sound, watertight, volume, genus } = result;
  const measures = [`area ${formatMeasure(result.area)}`];
  if (volume !== undefined)
    measures.push(`volume ${formatMeasure(volume)}${volume < 0 ? ' (the surface faces inward)' : ''}`);
  if (genus !== undefined) measures.push(`genus ${formatCount(genus)}`);
  return [
    sound ? 'Sound: watertight, with no defects.' : `Defects found. The mesh is ${watertight ? '' : 'not '}watertight.`,
    `  ${plural(result.triangles, 'triangle')}, ${plural(result.vertices, 'vertex', 'vertices')}, ${plural(result.edges, 'edge')}, ${plural(result.components, 'component')}`,
    `  ${measures.join(', ')}`,
    ...(result.nonFiniteTriangles > 0
      ? [`${plural(result.nonFiniteTriangles, 'triangle')} with a coordinate that is not finite`]
      : []),
    ...(Object.keys(DEFECT_NAMES) as DefectKind[]).flatMap((kind) => describeDefect(result, kind)),
  ].join('\n');
}

function describeDefect(result: CheckResult, kind: DefectKind): string[] {
  const places = result.examples[kind];
  if (result[kind] === 0) return [];
  const holes = kind === 'borderEdges' && result.holes > 0 ? ` around ${plural(result.holes, 'hole')}` : '';
  return [
    `${plural(result[kind], ...DEFECT_NAMES[kind])}${holes}, ${result[kind] > places.length ? 'for example ' : ''}at`,
    ...places.map((place) => `  ${place.map(formatCoordinate).join(', ')}`),
  ];
}

/** Seven digits, or more where that keeps four decimals of a survey coordinate. */
function formatCoordinate(value: number): string {
  return Math.abs(value) < 1000 ? formatMeasure(value) : String(Number(value.toFixed(4)));
}
