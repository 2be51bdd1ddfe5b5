import type { Command } from 'commander';
import type { PublishOptions } from '../../../packages/server/index.js';
import { runLongJob } from '../long-job.js';
import { formatBytes } from '../terminal.js';

export function registerPublish(program: Command): void {
  program
    .command('publish')
    .description('write a static web site that shows an .olod file')
    .argument('<FILE>', 'an .olod file')
    .requiredOption('-o, --output <DIR>', 'folder for the site')
    .option('--title <TEXT>', "title of the page (default: the model's own, or the file's name)")
    .option('--annotations <FILE>', 'annotations and saved views, as downloaded from `octolod serve`')
    .option('--strings <FILE>', "the viewer's texts in another language, as JSON")
    .option('--url <URL>', 'where the site will be, for link previews')
    .option('--json', 'print the result as one JSON object')
    .action((model: string, { output, json, ...flags }: PublishOptions & { output: string; json?: boolean }) =>
      runLongJob({ json }, async (options) => {
        const { publish } = await import('../../../packages/server/index.js');
        const result = await publish(model, output, { ...flags, ...options });
        const text = `${output}: ${result.files.length} files, ${formatBytes(result.bytes)}. Upload the folder to any web host that serves byte ranges. To look at the model here, run: octolod serve ${output}`;
        return { result, text, count: result.bytes, unit: 'bytes' };
      }),
    );
}
