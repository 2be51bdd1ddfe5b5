import { readFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import type { Command } from 'commander';
import { DEFAULT_MEMORY, type JobOptions } from '../../packages/disk/index.js';
import { parseNumber, parseWholeNumber } from './arguments.js';
import {
  clearProgress,
  formatCount,
  formatSeconds,
  printable,
  printNote,
  printWarning,
  progressLine,
} from './terminal.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** Up to this budget, the 15 MB or so that lean heaps save are worth more frequent collections. */
const TIGHT_MEMORY = 256;
/** The second keeps the main thread's young generation small: its limit was fixed when the process started. */
const LEAN_HEAP_FLAGS = ['--optimize-for-size', '--semi-space-growth-factor=1'];

export interface JobFlags {
  memory?: number;
  threads?: number;
  tmp?: string;
  json?: boolean;
}

export interface JobReport {
  /** The fields of `--json`. */
  result: object;
  /** What people read instead. */
  text: string;
  /** How much was processed, for the rate. */
  count: number;
  /** Default: triangles. */
  unit?: string;
}

export function withBudgetFlags(command: Command): Command {
  return command
    .option('--memory <MB>', `peak resident memory of the whole process (default: ${DEFAULT_MEMORY})`, parseNumber)
    .option('--threads <N>', 'worker threads (default: one per core, as memory allows)', parseWholeNumber);
}

export function withJobFlags(command: Command): Command {
  return withBudgetFlags(command)
    .option('--tmp <DIR>', 'folder for scratch files (default: beside the output)')
    .option('--json', 'print the result as one JSON object');
}

function peakResidentKilobytes(): number {
  try {
    // On Linux `maxRSS` starts from the size of whatever process started this one.
    return Number(
      /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'latin1'))?.[1] ?? process.resourceUsage().maxRSS,
    );
  } catch {
    return process.resourceUsage().maxRSS;
  }
}

/** Gives `work` progress, warnings and Ctrl-C, and prints its report with time, rate and peak memory. */
export async function runLongJob(
  { memory, threads, tmp, json }: JobFlags,
  work: (options: JobOptions) => Promise<JobReport>,
): Promise<void> {
  if (memory !== undefined && memory <= TIGHT_MEMORY) LEAN_HEAP_FLAGS.forEach((flag) => setFlagsFromString(flag));
  const stopper = new AbortController();
  const stop = (): void => stopper.abort();
  const warnings: string[] = [];
  const onWarning = (message: string): void => {
    warnings.push(message);
    printWarning(message);
  };
  for (const signal of STOP_SIGNALS) process.once(signal, stop);
  try {
    const {
      result,
      text,
      count,
      unit = 'triangles',
    } = await work({ memory, threads, tmp, signal: stopper.signal, onProgress: progressLine(), onWarning });
    const seconds = process.uptime();
    const peakMemory = Math.ceil(peakResidentKilobytes() / 1024);
    clearProgress();
    console.log(json ? JSON.stringify({ ...result, warnings, seconds, peakMemory }) : printable(text));
    if (!json)
      printNote(`${formatSeconds(seconds)}, ${formatCount(count / seconds)} ${unit}/s, peak memory ${peakMemory} MB`);
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, stop);
  }
}
