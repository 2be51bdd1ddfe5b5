import { statSync } from 'node:fs';
import type { Command } from 'commander';
import { planBudget, withFileReader } from '../../../packages/disk/index.js';
import { OctolodError } from '../../../packages/errors/index.js';
import type { FieldInfo, ReadOptions } from '../../../packages/mesh-io/index.js';
import type { TextureSummary } from '../../../packages/texture/index.js';
import { runLongJob, withJobFlags, type JobFlags } from '../long-job.js';
import { withUpFlag } from '../read-flags.js';
import { formatBytes, formatCount } from '../terminal.js';

const COUNTS = ['points', 'triangles', 'nonFiniteTriangles', 'vertices', 'pages', 'bytes'];

const show = (value: unknown): string =>
  typeof value === 'number' ? String(Number(value.toPrecision(12))) : String(value).replace(/\p{Cc}/gu, ' ');

function describeField({ name, type, per, merge, min, max }: FieldInfo): string {
  const digits = type === 'float32' ? 7 : 16;
  const range =
    min === null || max === null ? 'no values' : [min, max].map((end) => Number(end.toPrecision(digits))).join(' to ');
  return `${show(name)}: ${range} (${type}${merge === 'majority' ? ' labels' : ''}, per ${per})`;
}

const describeTexture = ({ sheets, texels, texelSize, bytes }: TextureSummary): string =>
  `${formatCount(texels)} texels in ${formatCount(sheets)} sheets, ${formatBytes(bytes)}; the finest are ${Number(texelSize.toPrecision(3))} units wide`;

function linesOf(name: string, value: unknown): string[] {
  if (COUNTS.includes(name)) return [formatCount(value as number)];
  if (name === 'texture') return [describeTexture(value as TextureSummary)];
  if (name === 'fields') return (value as FieldInfo[]).map(describeField);
  return name === 'comments' ? (value as string[]).map(show) : [[value].flat().map(show).join(', ')];
}

function tabulate(info: object): string {
  const width = 2 + Math.max(...Object.keys(info).map((name) => name.length));
  return Object.entries(info)
    .flatMap(([name, value]) => linesOf(name, value).map((line, index) => (index > 0 ? '' : name).padEnd(width) + line))
    .join('\n');
}

async function isModelFile(path: string): Promise<boolean> {
  if (/\.olod$/i.test(path)) return true;
  const start = new Uint8Array(8);
  if (statSync(path, { throwIfNoEntry: false })?.isFile()) withFileReader(path, (reader) => reader.readUpTo(start));
  return (await import('../../../packages/format/index.js')).isOlod(start);
}

async function describeModel(path: string, flags: JobFlags): Promise<void> {
  planBudget(flags);
  const { modelInfo } = await import('../../../packages/octree/index.js');
  const info = await modelInfo(path);
  console.log(flags.json ? JSON.stringify(info) : tabulate(info));
}

async function describe(inputs: string[], flags: JobFlags & ReadOptions): Promise<void> {
  if ((await Promise.all(inputs.map(isModelFile))).includes(true)) {
    if (inputs.length > 1) throw new OctolodError('usage', 'give an .olod file alone');
    return describeModel(inputs[0], flags);
  }
  const { meshInfo } = await import('../../../packages/mesh-io/index.js');
  await runLongJob(flags, async (options) => {
    const info = await meshInfo(inputs, { ...options, up: flags.up, offset: flags.offset });
    return {
      result: info,
      text: tabulate(info),
      count: info.points ?? info.triangles,
      unit: info.points ? 'points' : undefined,
    };
  });
}

export function registerInfo(program: Command): void {
  const command = program
    .command('info')
    .description('describe a mesh or a level-of-detail file')
    .argument('<FILE...>', 'an .olod file, or mesh files and folders taken as one model');
  withJobFlags(withUpFlag(command)).action(describe);
}
