import type { Command } from 'commander';
import type { SmoothOptions } from '../../../packages/sequence/index.js';
import { parseWholeNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withMetadataFlags, withTextureFlag } from '../read-flags.js';
import { withSequenceFlags } from '../sequence-flags.js';
import { plural } from '../terminal.js';

export function registerSmooth(program: Command): void {
  const command = program
    .command('smooth')
    .description('remove noise from a mesh without shrinking it')
    .argument('<IN...>', 'mesh files, or a folder of pieces')
    .requiredOption('-o, --output <OUT>', 'the smoothed mesh: .ply, .stl, .obj, .glb or .oseq')
    .option('--iterations <N>', 'more remove coarser noise (default: 10)', parseWholeNumber)
    .option('--ascii', 'write PLY or STL as text');
  withJobFlags(withMetadataFlags(withTextureFlag(withSequenceFlags(command)))).action(
    (inputs: string[], flags: SmoothOptions & JobFlags & { output: string }) =>
      runLongJob(flags, async (job) => {
        const { smooth } = await import('../../../packages/sequence/index.js');
        const result = await smooth(inputs, flags.output, { ...flags, ...job });
        const passes = result.passes > 1 ? ` in ${result.passes} passes` : '';
        return {
          result,
          text: `${flags.output}: ${plural(result.triangles, 'triangle')}, ${plural(result.iterations, 'iteration')}${passes}`,
          count: result.triangles,
        };
      }),
  );
}
