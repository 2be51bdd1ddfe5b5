import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { systemCode } from '../../packages/disk/index.js';
import { OctolodError } from '../../packages/errors/index.js';

const SCRATCH_POLL_MS = 50;
/** A huge build has tens of thousands of files, and listing them must not take a core from it. */
const REST_PER_POLL = 20;
const MEMORY_POLL_MS = 50;
const USAGE_MARK = 'measured-usage';
const DISK_BLOCK_BYTES = 512;

export interface MeasureOptions {
  /** A folder whose size is sampled while the command runs. */
  scratch?: string;
  /** Exit codes that are no failure. Default: 0. */
  exitCodes?: number[];
  cwd?: string;
  /** Samples the summed memory of the command and its child processes, on Linux. GNU time gives only the largest. */
  sumsChildren?: boolean;
}

/** One run of a whole process, its children included. */
export interface Measurement {
  /** Wall clock. */
  seconds: number;
  /** User and system. */
  cpuSeconds: number;
  /** Peak resident megabytes, as the kernel counts them. */
  peakMemory: number;
  /** The most bytes seen in `scratch`, or 0 if none was named. */
  peakScratch: number;
  stdout: string;
  stderr: string;
}

let timeProgram: string | undefined;

function gnuTime(): string {
  timeProgram ??= ['time', 'gtime'].find((program) => spawnSync(program, ['--version']).status === 0);
  if (!timeProgram)
    throw new OctolodError(
      'usage',
      'the benchmarks need GNU time: install the package "time" (Debian) or "gnu-time" (Homebrew)',
    );
  return timeProgram;
}

/** Runs a program with its arguments to the end, and throws if it fails. */
export async function measure(
  command: readonly string[],
  { scratch, exitCodes = [0], cwd, sumsChildren }: MeasureOptions = {},
): Promise<Measurement> {
  const program = gnuTime();
  let peakScratch = 0;
  let sampler: NodeJS.Timeout | undefined;
  const sampleScratch = (folder: string): void => {
    const start = performance.now();
    peakScratch = Math.max(peakScratch, bytesIn(folder));
    sampler = setTimeout(sampleScratch, Math.max(SCRATCH_POLL_MS, REST_PER_POLL * (performance.now() - start)), folder);
  };
  if (scratch !== undefined) sampleScratch(scratch);
  let peakSum = 0;
  let summer: NodeJS.Timeout | undefined;
  try {
    const start = performance.now();
    const child = spawn(program, ['--format', `${USAGE_MARK} %U %S %M`, ...command], {
      cwd,
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    if (sumsChildren)
      summer = setInterval(() => (peakSum = Math.max(peakSum, kilobytesUnder(String(child.pid)))), MEMORY_POLL_MS);
    const [stdout, report, [exitCode]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, 'close'),
    ]);
    const seconds = (performance.now() - start) / 1000;
    const [stderr, usage] = report.split(USAGE_MARK);
    if (!exitCodes.includes(exitCode as number)) throw new Error(`${command.join(' ')} failed: ${stderr.trim()}`);
    const [user, system, kilobytes] = usage.trim().split(' ').map(Number);
    const peakMemory = Math.max(kilobytes, peakSum) / 1024;
    return { seconds, cpuSeconds: user + system, peakMemory, peakScratch, stdout, stderr };
  } finally {
    clearTimeout(sampler);
    clearInterval(summer);
  }
}

/** The resident memory of a process's descendants. */
function kilobytesUnder(pid: string): number {
  try {
    const threads = readdirSync(`/proc/${pid}/task`);
    const children = threads.flatMap(
      (id) => readFileSync(`/proc/${pid}/task/${id}/children`, 'utf8').match(/\d+/g) ?? [],
    );
    return children.reduce((sum, child) => {
      // Until a forked child starts its own program, it is counted with all of its parent's memory.
      const [own, parents] = [child, pid].map((id) => readFileSync(`/proc/${id}/cmdline`, 'utf8'));
      if (own === parents) return sum;
      const [, resident = 0] = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child}/status`, 'utf8')) ?? [];
      return sum + Number(resident) + kilobytesUnder(child);
    }, 0);
  } catch (error) {
    if (['ENOENT', 'ESRCH'].includes(systemCode(error) ?? '')) return 0;
    throw error;
  }
}

/** The disk space that a folder takes, while files come and go in it. */
function bytesIn(folder: string): number {
  try {
    return readdirSync(folder, { withFileTypes: true }).reduce((sum, entry) => {
      const path = join(folder, entry.name);
      return (
        sum +
        (entry.isDirectory()
          ? bytesIn(path)
          : DISK_BLOCK_BYTES * (statSync(path, { throwIfNoEntry: false })?.blocks ?? 0))
      );
    }, 0);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return 0;
    throw error;
  }
}
