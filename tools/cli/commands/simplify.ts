import type { Command } from 'commander';
import { withEarlyThreads } from '../../../packages/disk/index.js';
import type { SimplifyOptions } from '../../../packages/simplify/index.js';
import { parseWholeNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { describeOutput, withOutputFlags } from '../mesh-output.js';
import { withFieldFlag, withMetadataFlags, withReadFlags } from '../read-flags.js';
import { withSequenceFlags } from '../sequence-flags.js';

type SimplifyFlags = JobFlags & SimplifyOptions & { output: string };

export function registerSimplify(program: Command): void {
  const command = withOutputFlags(program.command('simplify'))
    .description('write a lighter copy of a mesh of any size')
    .argument('<IN...>', 'mesh files, or folders of them')
    .option('--triangles <N>', 'the most triangles to keep, such as 100000, 50k, 2M or 5%')
    .option('--fast', 'clustering alone: quicker and rougher')
    .option('--depth <N>', 'cluster on a uniform grid of 2^N cells a side', parseWholeNumber)
    .option('--stream', 'collapse edges in a moving buffer: keeps the topology, and can write .oseq')
    .option('--buffer <N>', 'with --stream, hold at most N triangles (default: as many as help)', parseWholeNumber);
  withJobFlags(withMetadataFlags(withReadFlags(withFieldFlag(withSequenceFlags(command))))).action(
    (inputs: string[], flags: SimplifyFlags) =>
      runLongJob(flags, async (options) => {
        const result = await withEarlyThreads(options, async () => {
          const { simplify } = await import('../../../packages/simplify/index.js');
          return simplify(inputs, flags.output, { ...flags, ...options });
        });
        return { result, text: describeOutput(flags.output, result), count: result.inputTriangles };
      }),
  );
}
