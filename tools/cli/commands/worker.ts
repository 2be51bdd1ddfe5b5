import type { Command } from 'commander';
import { runLongJob, withBudgetFlags, type JobFlags } from '../long-job.js';
import { formatCount, printNote } from '../terminal.js';

interface WorkerFlags extends JobFlags {
  redis: string;
  root?: string;
}

export function registerWorker(program: Command): void {
  const command = program
    .command('worker')
    .description('run tasks for builds on other machines, until stopped')
    .requiredOption('--redis <URL>', 'redis://[USER:PASSWORD@]HOST[:PORT][/DB], or rediss:// for TLS')
    .option('--root <DIR>', 'refuse to read or write anything outside this folder');
  withBudgetFlags(command)
    .option('--json', 'when stopped, print the result as one JSON object')
    .action((flags: WorkerFlags) =>
      runLongJob(flags, async (options) => {
        const { runWorker } = await import('../../../packages/distributed/index.js');
        const result = await runWorker({ ...flags, ...options, onStatus: printNote });
        return { result, text: `stopped after ${formatCount(result.tasks)} tasks`, count: result.tasks, unit: 'tasks' };
      }),
    );
}
