import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import type { BuildOptions, BuildResult } from '../../../packages/octree/index.js';
import { withEarlyThreads } from '../../../packages/disk/index.js';
import { OctolodError } from '../../../packages/errors/index.js';
import type { ReadOptions } from '../../../packages/mesh-io/index.js';
import type { SheetOptions } from '../../../packages/texture/index.js';
import { parseNumber, parseWholeNumber } from '../arguments.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withFieldFlag, withMetadataFlags, withReadFlags } from '../read-flags.js';
import { formatBytes, formatCount, plural } from '../terminal.js';

/**
 * A cluster's coordinator mostly waits. These keep V8 from collecting its small heap whenever it is idle or on
 * several threads, and from optimising code that is only lukewarm. Those would be a quarter of its work.
 */
const COORDINATOR_FLAGS = [
  '--no-incremental-marking',
  '--no-parallel-scavenge',
  // Later releases have no such flag, and a cheaper compiler for such code.
  ...(Number.parseInt(process.versions.node) < 21 ? ['--interrupt-budget=2000000'] : []),
];

interface BuildFlags extends JobFlags, ReadOptions, SheetOptions {
  output: string;
  depth?: number;
  keepAll?: boolean;
  redis?: string;
  redisTimeout?: number;
}

async function buildWherever(inputs: string[], options: BuildFlags & BuildOptions): Promise<BuildResult> {
  const { output, redis, redisTimeout } = options;
  if (redis !== undefined) {
    const { buildOnCluster } = await import('../../../packages/distributed/index.js');
    // Only now, since after any change of flags Node cannot use the compiled code of its own modules.
    COORDINATOR_FLAGS.forEach((flag) => setFlagsFromString(flag));
    return buildOnCluster(inputs, output, { ...options, redis });
  }
  if (redisTimeout !== undefined) throw new OctolodError('usage', '--redis-timeout needs --redis');
  return withEarlyThreads(options, async () =>
    (await import('../../../packages/octree/index.js')).build(inputs, output, options),
  );
}

function describeDropped({ collapsedTriangles, inputTriangles }: BuildResult, { keepAll }: BuildFlags): string {
  if (collapsedTriangles === 0) return '';
  const share = (100 * collapsedTriangles) / inputTriangles;
  const dropped = `\ndropped ${plural(collapsedTriangles, 'triangle')} (${share < 0.1 ? 'under 0.1' : share.toFixed(1)}%)`;
  return keepAll
    ? `${dropped} with two corners at one point`
    : `${dropped} with two corners in one cell; --keep-all keeps all that have three different corners`;
}

export function registerBuild(program: Command): void {
  const command = program
    .command('build')
    .description('build one level-of-detail file from meshes')
    .argument('<IN...>', 'mesh files, or folders of them')
    .requiredOption('-o, --output <OUT.olod>', 'the file to write')
    .option('--depth <N>', 'octree depth, 1 to 21; small is lossy (default: nothing visible is lost)', parseWholeNumber)
    .option('--keep-all', 'keep every triangle that has three different corners, for archives')
    .option('--texture-quality <Q>', 'JPEG quality of the texture, 1 to 100 (default: 75)', parseNumber)
    .option(
      '--texel-size <LENGTH>',
      "side of the finest texels, in the model's units (default: the source's)",
      parseNumber,
    )
    .option(
      '--redis <URL>',
      'have `octolod worker`s run the tasks; they must see the inputs and --tmp at the same paths',
    )
    .option('--redis-timeout <S>', 'seconds to wait without Redis or without any worker (default: 30)', parseNumber);
  withJobFlags(withMetadataFlags(withFieldFlag(withReadFlags(command)))).action((inputs: string[], flags: BuildFlags) =>
    runLongJob(flags, async (options) => {
      const result = await buildWherever(inputs, { ...flags, ...options });
      const { triangles, vertices, depth, bytes, texture, resumedTasks } = result;
      const sheets = texture ? `, of which ${formatBytes(texture.bytes)} are texture` : '';
      const resumed = resumedTasks > 0 ? ` (resumed after ${formatCount(resumedTasks)} finished tasks)` : '';
      const text = `${flags.output}: ${formatCount(triangles)} triangles, ${formatCount(vertices)} vertices, depth ${depth}, ${formatBytes(bytes)}${sheets}${resumed}${describeDropped(result, flags)}`;
      return { result, text, count: result.inputTriangles };
    }),
  );
}
