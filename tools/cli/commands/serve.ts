import type { Command } from 'commander';
import { parseWholeNumber } from '../arguments.js';
import { printNote } from '../terminal.js';

export function registerServe(program: Command): void {
  program
    .command('serve')
    .description('show an .olod file, or a folder of them, in the browser')
    .argument('<FILE|DIR>', 'an .olod file, or a folder')
    .option(
      '--port <N>',
      'port to listen on; 0 for any (default: 8080, or any free one if that is taken)',
      parseWholeNumber,
    )
    .option('--host <H>', 'address to listen on; 0.0.0.0 opens it to the network (default: 127.0.0.1)')
    .option('--json', 'print the address as one JSON object')
    .action(async (path: string, { port, host, json }: { port?: number; host?: string; json?: boolean }) => {
      const { serve } = await import('../../../packages/server/index.js');
      const { url, close } = await serve(path, { port, host });
      for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, close);
      console.log(json ? JSON.stringify({ url }) : url);
      printNote('Open this address in a browser. Ctrl-C stops the server.');
    });
}
