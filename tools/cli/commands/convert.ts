import type { Command } from 'commander';
import type { ConvertOptions, ConvertResult } from '../../../packages/sequence/index.js';
import { parseNumber, parseWholeNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withMetadataFlags, withTextureFlag } from '../read-flags.js';
import { withSequenceFlags } from '../sequence-flags.js';
import { formatBytes, plural } from '../terminal.js';

interface ConvertFlags extends JobFlags, ConvertOptions {
  output: string;
}

export function registerConvert(program: Command): void {
  const command = program
    .command('convert')
    .description('write a welded, indexed mesh in another format, and repair it if asked')
    .argument('<IN...>', 'mesh files or folders, taken as one mesh')
    .requiredOption('-o, --output <OUT>', 'the file to write: .ply, .stl, .obj, .glb or .oseq')
    .option('--tolerance <T>', 'merge vertices that are at most T apart (default: only equal ones)', parseNumber)
    .option('--repair', 'drop duplicate triangles, fill small holes and orient the surface')
    .option(
      '--max-hole-edges <N>',
      'with --repair, fill holes of up to N edges; 0 for none (default: 100)',
      parseWholeNumber,
    )
    .option('--vertex-colours', 'turn textures into vertex colours, even in GLB and OBJ')
    .option('--ascii', 'write PLY or STL as text');
  withJobFlags(withMetadataFlags(withTextureFlag(withSequenceFlags(command)))).action(
    (inputs: string[], flags: ConvertFlags) =>
      runLongJob(flags, async (options) => {
        const { convert } = await import('../../../packages/sequence/index.js');
        const result = await convert(inputs, flags.output, { ...flags, ...options });
        return {
          result,
          text: [describe(flags.output, result), ...describeSequence(result)].join('\n'),
          count: result.inputTriangles,
        };
      }),
  );
}

function describeSequence({ bytes, triangles, step = 0, width = 0 }: ConvertResult): string[] {
  if (bytes === undefined) return [];
  const precision = step > 0 ? `coordinates within ${(step / 2).toPrecision(2)}` : 'exact coordinates';
  return [
    `  ${formatBytes(bytes)}, ${(bytes / triangles).toFixed(2)} bytes per triangle, ${precision}`,
    `  the boundary is at most ${plural(width, 'vertex', 'vertices')} wide`,
  ];
}

function describe(output: string, result: ConvertResult): string {
  const line = (count: number | undefined, text: (count: number) => string): string[] =>
    count ? [`  ${text(count)}`] : [];
  const changes = [
    ...line(
      result.nonFiniteTriangles,
      (count) => `dropped ${plural(count, 'triangle')} with a coordinate that is not finite`,
    ),
    ...line(result.mergedVertices, (count) => `merged ${plural(count, 'vertex', 'vertices')} within the tolerance`),
    ...line(result.degenerateTriangles, (count) => `dropped ${plural(count, 'degenerate triangle')}`),
    ...line(result.duplicateTriangles, (count) => `dropped ${plural(count, 'duplicate triangle')}`),
    ...line(
      result.filledHoles,
      (count) => `filled ${plural(count, 'hole')} with ${plural(result.addedTriangles ?? 0, 'triangle')}`,
    ),
    ...line(result.flippedTriangles, (count) => `flipped ${plural(count, 'triangle')}`),
    ...line(result.cavities, (count) => `found ${plural(count, 'cavity', 'cavities')}, facing inward`),
    ...line(
      result.remainingHoles,
      (count) => `left ${plural(count, 'hole')} open: larger than --max-hole-edges, or the outline of a sheet`,
    ),
    ...line(result.unorientableComponents, (count) => `left ${plural(count, 'component')} that cannot be oriented`),
  ];
  if (changes.length === 0 && result.flippedTriangles !== undefined) changes.push('  nothing to repair');
  return [
    `${output}: ${plural(result.triangles, 'triangle')}, ${plural(result.vertices, 'vertex', 'vertices')}`,
    ...changes,
  ].join('\n');
}
