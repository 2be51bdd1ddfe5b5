import { extname } from 'node:path';
import { MEGABYTE, type Arena, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { outputFormatOf } from '../mesh-io/index.js';
import { indexedBytes, MeshOutput, type IndexedFormat, type MeshCounts } from '../mesh/index.js';
import { FileConverter } from './converter.js';
import { MAP_BYTES_PER_ENTRY } from './pair-map.js';
import { checkPrecision, gridStep, type PrecisionOptions } from './precision.js';
import { IndexedSink, SequenceSink, type ClosingSink, type Written } from './sinks.js';
import { inputBytes, traitsOf, type StreamInput } from './stream-input.js';

/** The share of the memory for an .oseq output's waiting area. */
const WAITING_SHARE = 0.2;
/** One thread compiles a reader, an algorithm and a writer, which is more than a budget allows for. */
const CODE_BYTES = 3 * MEGABYTE;
/** The most that an .oseq file usually takes per triangle. */
const SEQUENCE_BYTES = 12;

/** `bits` and `lossless` are for .oseq output. */
export interface StreamOutputOptions extends PrecisionOptions {
  /** Write PLY or STL as text. */
  ascii?: boolean;
}

/** Where a task sends its stream: to an .oseq file, or to an indexed mesh, since other formats start with counts. */
export type StreamTarget = { path: string; step: number } | { prefix: string; format: IndexedFormat };

export interface StagedStream {
  target: StreamTarget;
  /** Completes the output, once the task has run. */
  finish(written: Written): Promise<MeshCounts>;
}

export const isSequencePath = (path: string): boolean => extname(path).toLowerCase() === '.oseq';

export function checkStreamOutput(output: string, options: StreamOutputOptions): void {
  checkPrecision(options);
  if (isSequencePath(output)) {
    if (options.ascii)
      throw new OctolodError('usage', '.oseq is always binary: leave out --ascii, or write PLY, STL or OBJ');
    return;
  }
  outputFormatOf(output, options.ascii, ['.oseq']);
  if (options.bits !== undefined || options.lossless)
    throw new OctolodError('usage', `--bits and --lossless are for .oseq output, not ${output}`);
}

/** Refuses an .oseq file of so many triangles that the disk cannot hold it. */
export function stageSequence(job: Job, output: string, triangles: number): string {
  job.requireSpace({ scratch: 0, output: SEQUENCE_BYTES * triangles });
  return job.stage(output);
}

/** Also refuses an output of `triangles` that its format or the disk cannot hold. */
export function stageStream(
  job: Job,
  output: string,
  input: StreamInput,
  options: StreamOutputOptions & { triangles: number; normals: boolean },
): StagedStream {
  const { triangles, normals, ascii } = options;
  if (isSequencePath(output)) {
    const target = { path: stageSequence(job, output, triangles), step: gridStep(input, options) };
    return { target, finish: async ({ vertices, triangles }) => ({ vertices, triangles }) };
  }
  const file = new MeshOutput(job, input, { path: output, ascii, normals, exact: false, phase: 'writing' });
  const format: IndexedFormat = { schema: input.schema, pointType: input.singlePrecision ? 'float32' : 'float64' };
  const vertices = Math.ceil((input.vertices * triangles) / input.triangles);
  file.check({ vertices, triangles }, job.scratch.size() + indexedBytes(format, triangles));
  return {
    target: { prefix: job.scratch.path('stream'), format },
    finish: async (written) => (written.mesh ? file.write(written.mesh) : written),
  };
}

/** How much of the arena is left for a buffer, beside the input and whatever has been taken. */
export function spareBytes(input: StreamInput, arena: Arena): number {
  // The input and the output both keep maps of the boundary, outside the arena.
  return arena.available - CODE_BYTES - inputBytes(input) - 3 * MAP_BYTES_PER_ENTRY * input.width;
}

/** Returns the output, and how much memory it leaves for a buffer. */
export function openOutput(
  target: StreamTarget,
  input: StreamInput,
  arena: Arena,
): { sink: ClosingSink; room: number } {
  if ('format' in target) {
    const sink = new IndexedSink(target.prefix, target.format, arena);
    return { sink, room: spareBytes(input, arena) };
  }
  const spare = spareBytes(input, arena);
  const least = FileConverter.leastBytes(target.step);
  const bytes = least + WAITING_SHARE * Math.max(0, spare - least);
  const converter = new FileConverter(target.path, { ...traitsOf(input), step: target.step, bytes }, arena);
  return { sink: new SequenceSink(converter), room: spare - bytes };
}
