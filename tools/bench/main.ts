// `npm run bench`: runs the files in suites/, and prints a Markdown table for each.
import { readdirSync } from 'node:fs';
import { availableParallelism, cpus, totalmem, type } from 'node:os';
import { Argument, Command, Option } from 'commander';
import { VERSION } from '../../packages/disk/index.js';
import { OctolodError } from '../../packages/errors/index.js';
import { parseNumber, parseWholeNumber } from '../cli/arguments.js';
import { formatBytes, printError } from '../cli/terminal.js';
import { DEFAULT_CACHE } from '../demo/dragon.js';
import { checkComparison, comparisonSuite } from './against.js';
import { Bench, SIZES, type BenchOptions, type Suite } from './bench.js';
import { Table } from './table.js';
import { TIMED_COMMANDS } from './timed-commands.js';

const SUITES = new URL('./suites/', import.meta.url);
const NAMES = readdirSync(SUITES)
  .filter((file) => file.endsWith('.js'))
  .map((file) => file.slice(0, -'.js'.length));

async function loadSuite(name: string): Promise<Suite> {
  return ((await import(new URL(`${name}.js`, SUITES).href)) as { default: Suite }).default;
}

async function runSuite(suite: Suite, bench: Bench): Promise<void> {
  const table = new Table();
  try {
    await suite.run(bench, table);
  } catch (error) {
    // The rows so far, and the other suites, may have taken a long time to measure.
    printError(error instanceof Error ? (error.stack ?? error.message) : String(error));
    table.note('**The suite failed**', error instanceof Error ? error.message : String(error));
    process.exitCode = 1;
  }
  console.log(`\n## ${suite.title}\n\n${table.toMarkdown()}`);
  bench.emptyWorkFolder();
}

async function runSuites(names: string[], options: BenchOptions & { against?: string; turns: number }): Promise<void> {
  const comparison = options.against === undefined ? undefined : { against: options.against, turns: options.turns };
  if (comparison) checkComparison(comparison);
  else if (options.size === 'small') throw new OctolodError('usage', '--size small needs --against');
  const bench = new Bench(options);
  process.once('exit', () => bench.close());
  process.once('SIGINT', () => process.exit(1));
  console.log(
    `octolod ${VERSION} on ${cpus()[0]?.model}, ${availableParallelism()} cores, ${formatBytes(totalmem())} of memory, ${type()} ${process.arch}, Node ${process.version}.`,
  );
  if (options.yardstick !== undefined) console.log('The yardstick was given, not measured in this run.');
  const all = comparison ? Object.keys(TIMED_COMMANDS) : NAMES;
  for (const name of names.length > 0 ? names : all)
    await runSuite(comparison ? comparisonSuite(name, comparison) : await loadSuite(name), bench);
}

await new Command('npm run bench --')
  .addArgument(new Argument('[suites...]', 'the suites to run (default: all)').choices(NAMES))
  .addOption(
    new Option(
      '--size <SIZE>',
      'default goes up to scan 4, large adds scan 11, huge adds scans 21 and 34; small is for --against',
    )
      .choices(SIZES)
      .default('default'),
  )
  .addOption(
    new Option('--cache <DIR>', 'folder for generated inputs, outputs and scratch')
      .env('OCTOLOD_BENCH_CACHE')
      .default(DEFAULT_CACHE, '.cache'),
  )
  .addOption(
    new Option('--inputs <DIR>', 'folder to look in first for ready scans; it is only read').env(
      'OCTOLOD_BENCH_INPUTS',
    ),
  )
  .option('--yardstick <SECONDS>', 'take the yardstick from an earlier run', parseNumber)
  .option('--against <DIR>', 'time the commands in turns with this built checkout of another version')
  .option('--turns <N>', 'runs of each version, with --against', parseWholeNumber, 3)
  .action(runSuites)
  .parseAsync()
  .catch((error: unknown) => {
    if (!(error instanceof OctolodError)) throw error;
    printError(error.message);
    process.exitCode = 1;
  });
