// `npm run bench -- --against DIR`: times this checkout and another in turns, on the same inputs.
import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OctolodError } from '../../packages/errors/index.js';
import { printNote } from '../cli/terminal.js';
import type { Bench, Suite } from './bench.js';
import { measure, type Measurement } from './measure.js';
import { formatFigure } from './table.js';
import { TIMED_COMMANDS, type TimedCommand } from './timed-commands.js';

const ROOT = fileURLToPath(new URL('../../../', import.meta.url));
const CLI_SCRIPT = 'dist/tools/cli/main.js';
const SLOWEST_RATIO = 1.05;

export interface Comparison {
  /** The other checkout, which must be built. */
  against: string;
  turns: number;
}

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function checkComparison({ against, turns }: Comparison): void {
  if (turns < 1) throw new OctolodError('usage', `--turns must be at least 1, not ${turns}`);
  if (!existsSync(join(against, CLI_SCRIPT)))
    throw new OctolodError('usage', `${against} has no ${CLI_SCRIPT}: run \`npm run build\` there`);
}

/** Our runs, then theirs. Who goes first alternates, so that a drift in the machine's speed favours neither. */
async function runInTurns(
  { label, args, script = CLI_SCRIPT }: TimedCommand,
  bench: Bench,
  { against, turns }: Comparison,
): Promise<Measurement[][]> {
  printNote(label);
  const runs: Measurement[][] = [[], []];
  for (let turn = 0; turn < turns; turn++) {
    for (const side of turn % 2 === 0 ? [0, 1] : [1, 0]) {
      const cwd = bench.path(`side-${side}`);
      mkdirSync(cwd, { recursive: true });
      const program = [process.execPath, resolve([ROOT, against][side], script), ...args.map(String)];
      // `check` exits 1 for defects, and a failure prints no result.
      const run = await measure(program, { cwd, exitCodes: args[0] === 'check' ? [0, 1] : [0] });
      if (run.stdout === '') throw new Error(`${program.join(' ')} failed: ${run.stderr.trim()}`);
      runs[side].push(run);
    }
  }
  return runs;
}

/** A suite that gives, for each timed command of the suite `name`, the median over the turns of our time ÷ theirs. */
export const comparisonSuite = (name: string, comparison: Comparison): Suite => ({
  title: `${name}: time against the other version`,
  async run(bench, table) {
    if (!(name in TIMED_COMMANDS)) return table.note('Not compared', 'run this suite in each checkout');
    for (const command of await TIMED_COMMANDS[name](bench)) {
      const [ours, theirs] = await runInTurns(command, bench, comparison);
      const ratios = (field: 'seconds' | 'cpuSeconds'): number[] =>
        ours.map((run, turn) => run[field] / theirs[turn][field]);
      const both = (field: 'seconds' | 'peakMemory', unit: string): string =>
        [ours, theirs].map((runs) => formatFigure(median(runs.map((run) => run[field])), unit)).join(' against ');
      const spread = [Math.min, Math.max].map((end) => end(...ratios('seconds')).toFixed(2)).join(' to ');
      const cpu = formatFigure(median(ratios('cpuSeconds')), '×');
      table.figure(
        `${command.label} (${both('seconds', 's')}, turns ${spread}; CPU ${cpu}; ${both('peakMemory', 'MB')})`,
        median(ratios('seconds')),
        '×',
        { atMost: SLOWEST_RATIO },
      );
    }
  },
});
