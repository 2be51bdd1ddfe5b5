import { Command, CommanderError } from 'commander';
import { explainFileError, VERSION } from '../../packages/disk/index.js';
import { OctolodError } from '../../packages/errors/index.js';
import { COMMANDS } from './commands/index.js';
import { printError } from './terminal.js';

const FAILURE = 1;
const WRONG_USAGE = 2;

const program = new Command('octolod')
  .description('Level-of-detail files, viewing and simplification for huge meshes')
  .version(VERSION)
  .showHelpAfterError('(add --help for usage)')
  // A mistyped option is echoed, and may hold a URL's password.
  .configureOutput({ outputError: (text, write) => write(text.replace(/:\/\/.*@/g, '://***@')) })
  .exitOverride();
for (const register of COMMANDS) register(program);

// A reader that closes the pipe early, as `head` does, is no failure.
process.stdout.on('error', () => undefined);

try {
  await program.parseAsync();
} catch (thrown) {
  const error = explainFileError(thrown);
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : WRONG_USAGE;
  } else if (error instanceof OctolodError) {
    printError(error.message);
    process.exitCode = error.code === 'usage' ? WRONG_USAGE : FAILURE;
  } else {
    throw error;
  }
}
