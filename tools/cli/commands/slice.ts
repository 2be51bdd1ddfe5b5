import type { Command } from 'commander';
import type { SliceOptions, SliceResult } from '../../../packages/topology/index.js';
import { parseNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withOffsetFlag } from '../read-flags.js';
import { formatCount, formatMeasure, plural } from '../terminal.js';

interface SliceFlags extends JobFlags, Pick<SliceOptions, 'step' | 'at' | 'axis' | 'unit' | 'offset'> {
  output: string;
}

export function registerSlice(program: Command): void {
  const command = program
    .command('slice')
    .description('cut a mesh with parallel planes, and write the contours')
    .argument('<IN...>', 'mesh files or folders, taken as one mesh')
    .requiredOption('-o, --output <OUT>', 'the file to write: .svg or .json')
    .option('--step <S>', 'cut through the middle of layers S thick, from the bottom', parseNumber)
    .option('--at <H>', 'cut once, at this coordinate', parseNumber)
    .option('--axis <AXIS>', 'the axis across the planes: x, y or z (default: z)')
    .option('--unit <UNIT>', "the mesh's unit, such as m or in, for the size of an SVG (default: mm)");
  withJobFlags(withOffsetFlag(command)).action(async (inputs: string[], flags: SliceFlags) => {
    const { sliceMesh } = await import('../../../packages/topology/index.js');
    const { output, step, at, axis, unit, offset } = flags;
    await runLongJob(flags, async (options) => {
      const result = await sliceMesh(inputs, output, { ...options, step, at, axis, unit, offset });
      return { result, text: describe(output, result), count: result.triangles };
    });
  });
}

function describe(output: string, { layers, contours, openContours, area, volume }: SliceResult): string {
  const open = openContours > 0 ? ` (${formatCount(openContours)} open)` : '';
  const measure =
    volume === undefined ? `area ${formatMeasure(area)}` : `volume of the layers ${formatMeasure(volume)}`;
  return `${output}: ${plural(layers, 'layer')}, ${plural(contours, 'contour')}${open}, ${measure}`;
}
