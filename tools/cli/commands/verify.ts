import type { Command } from 'commander';
import { planBudget } from '../../../packages/disk/index.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { formatCount } from '../terminal.js';

export function registerVerify(program: Command): void {
  const command = program
    .command('verify')
    .description('check and decode every page and sheet of a level-of-detail file')
    .argument('<FILE.olod>');
  withJobFlags(command).action((path: string, flags: JobFlags) =>
    runLongJob(flags, async (options) => {
      // Verifying fits the smallest budget, so this only refuses a smaller one.
      planBudget(options);
      const { verify } = await import('../../../packages/octree/index.js');
      const result = await verify(path, options);
      const sheets = result.sheets === undefined ? '' : `${formatCount(result.sheets)} sheets, `;
      return {
        result,
        text: `${path} is intact: ${formatCount(result.pages)} pages, ${sheets}${formatCount(result.triangles)} triangles`,
        count: result.triangles,
      };
    }),
  );
}
