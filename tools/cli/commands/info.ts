import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { planBudget, withFileReader } from '../../../packages/disk/index.js';
import { OctolodError } from '../../../packages/errors/index.js';
import { isOlod } from '../../../packages/format/index.js';
import type { ReadOptions } from '../../../packages/mesh-io/index.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withUpFlag } from '../read-flags.js';
import { formatCount } from '../terminal.js';

const COUNTS = ['triangles', 'nonFiniteTriangles', 'vertices', 'pages', 'bytes'];

function tabulate(info: object): string {
  const show = (value: unknown): string =>
    typeof value === 'number' ? String(Number(value.toPrecision(12))) : String(value);
  const width = 2 + Math.max(...Object.keys(info).map((name) => name.length));
  return Object.entries(info)
    .map(
      ([name, value]) =>
        name.padEnd(width) + (COUNTS.includes(name) ? formatCount(value) : [value].flat().map(show).join(', ')),
    )
    .join('\n');
}

function isModelFile(path: string): boolean {
  if (/\.olod$/i.test(path)) return true;
  const start = new Uint8Array(8);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) withFileReader(path, (reader) => reader.readUpTo(start));
  return isOlod(start);
}

async function describeModel(path: string, flags: JobFlags): Promise<void> {
  planBudget(flags);
  const { modelInfo } = await import('../../../packages/octree/index.js');
  const info = await modelInfo(path);
  console.log(flags.json ? JSON.stringify(info) : tabulate(info));
}

async function describe(inputs: string[], flags: JobFlags & ReadOptions): Promise<void> {
  if (inputs.some(isModelFile)) {
    if (inputs.length > 1) throw new OctolodError('usage', 'give an .olod file alone');
    return describeModel(inputs[0], flags);
  }
  const { meshInfo } = await import('../../../packages/mesh-io/index.js');
  await runLongJob(flags, async (options) => {
    const info = await meshInfo(inputs, { ...options, up: flags.up });
    return { result: info, text: tabulate(info), count: info.triangles };
  });
}

export function registerInfo(program: Command): void {
  const command = program
    .command('info')
    .description('describe a mesh or a level-of-detail file')
    .argument('<FILE...>', 'an .olod file, or mesh files and folders taken as one model');
  withJobFlags(withUpFlag(command)).action(describe);
}
