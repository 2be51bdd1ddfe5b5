import type { Command } from 'commander';
import { runLongJob } from '../long-job.js';
import { formatBytes } from '../terminal.js';

export function registerPublish(program: Command): void {
  program
    .command('publish')
    .description('write a static web site that shows an .olod file')
    .argument('<FILE>', 'an .olod file')
    .requiredOption('-o, --output <DIR>', 'folder for the site')
    .option('--title <TEXT>', "title of the page (default: the file's name)")
    .option('--json', 'print the result as one JSON object')
    .action((model: string, { output, title, json }: { output: string; title?: string; json?: boolean }) =>
      runLongJob({ json }, async (options) => {
        const { publish } = await import('../../../packages/server/index.js');
        const result = await publish(model, output, { ...options, title });
        const text = `${output}: ${result.files.length} files, ${formatBytes(result.bytes)}. Upload the folder to any web host that serves byte ranges.`;
        return { result, text, count: result.bytes, unit: 'bytes' };
      }),
    );
}
