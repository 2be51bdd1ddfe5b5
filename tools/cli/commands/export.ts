import type { Command } from 'commander';
import { OctolodError } from '../../../packages/errors/index.js';
import type { Vector } from '../../../packages/geometry/index.js';
import type { ExportOptions } from '../../../packages/simplify/index.js';
import { parseNumber, parseNumbers, parseWholeNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { describeOutput, withOutputFlags } from '../mesh-output.js';
import { formatBytes, plural } from '../terminal.js';

interface ExportFlags extends JobFlags, Omit<ExportOptions, 'view' | 'box'> {
  output: string;
  eye?: Vector;
  target?: Vector;
  tau?: number;
  size?: [number, number];
  box?: [...Vector, ...Vector];
  crs?: string;
}

export function registerExport(program: Command): void {
  const command = withOutputFlags(program.command('export'))
    .description('write a static mesh from a level-of-detail file (default: full resolution), or 3D Tiles to a .json')
    .argument('<FILE.olod>', 'the file to read')
    .option('--triangles <N>', 'the most triangles to keep, such as 100000, 50k, 2M or 5%')
    .option('--level <L>', 'one vertex for each cell at this level of the octree', parseWholeNumber)
    .option('--error <E>', 'the distance from the surface to allow, in model units', parseNumber)
    .option('--eye <x,y,z>', 'with --target: what the viewer would draw from here', parseNumbers(3))
    .option('--target <x,y,z>', 'the point that the eye looks at', parseNumbers(3))
    .option('--tau <T>', "the view's error to allow, in pixels (default: 0.5)", parseNumber)
    .option('--size <W,H>', "the view's size in pixels (default: 1280,720)", parseNumbers(2))
    .option('--box <x,y,z,x,y,z>', 'cut out this region, from its lowest corner to its highest', parseNumbers(6))
    .option('--crs <CRS>', "for 3D Tiles: the model's coordinate system, an EPSG code or a PROJ string");
  withJobFlags(command).action((input: string, flags: ExportFlags) =>
    /\.json$/i.test(flags.output)
      ? writeTileset(input, flags, command)
      : runLongJob(flags, async (options) => {
          if (flags.crs !== undefined)
            throw new OctolodError('usage', '--crs is for 3D Tiles, whose output ends in .json');
          const { exportMesh } = await import('../../../packages/simplify/index.js');
          const box = flags.box && { min: flags.box.slice(0, 3) as Vector, max: flags.box.slice(3) as Vector };
          const result = await exportMesh(input, flags.output, { ...flags, ...options, view: viewOf(flags), box });
          return { result, text: describeOutput(flags.output, result), count: result.triangles };
        }),
  );
}

const TILESET_FLAGS = ['output', 'crs', 'memory', 'threads', 'tmp', 'json'];

function writeTileset(input: string, flags: ExportFlags, command: Command): Promise<void> {
  const misplaced = command.options.find((option) => {
    const name = option.attributeName();
    return command.getOptionValueSource(name) === 'cli' && !TILESET_FLAGS.includes(name);
  });
  if (misplaced)
    throw new OctolodError(
      'usage',
      `a tileset holds all of the model at every detail, so it takes no ${misplaced.long}`,
    );
  return runLongJob(flags, async (options) => {
    const { exportTileset } = await import('../../../packages/tileset/index.js');
    const result = await exportTileset(input, flags.output, { ...options, crs: flags.crs });
    const place = result.crs ? `placed by ${result.crs}` : 'not placed on the globe';
    const text = `${flags.output}: ${plural(result.tiles, 'tile')}, ${formatBytes(result.bytes)}, ${place}`;
    return { result, text, count: result.triangles };
  });
}

function viewOf({ eye, target, tau, size }: ExportFlags): ExportOptions['view'] {
  if (eye && target) return { eye, target, tau, width: size?.[0], height: size?.[1] };
  if (eye || target || size || tau !== undefined)
    throw new OctolodError('usage', 'a view needs both --eye and --target');
  return undefined;
}
