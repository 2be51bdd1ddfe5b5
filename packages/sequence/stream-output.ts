import { extname } from 'node:path';
import { colourSchema } from '../attributes/index.js';
import { MEGABYTE, type Arena, type Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { longestSide } from '../geometry/index.js';
import { checkOutput, outputFormatOf, stageMesh, type MeshTarget } from '../mesh-io/index.js';
import { FileConverter, type SequenceWriter } from './converter.js';
import { checkPrecision, gridStep, type PrecisionOptions } from './grid.js';
import { MeshSpool, type SpoolLayout } from './mesh-spool.js';
import { MAP_BYTES_PER_ENTRY } from './pair-map.js';
import { inputBytes, type StreamInput } from './stream-input.js';

/** Floats are good enough for an input of doubles if they hold this many bits of its size. */
const FLOAT_BITS = 22;
/** The share of the memory for an .oseq output's waiting area. */
const WAITING_SHARE = 0.2;
/** One thread compiles a reader, an algorithm and a writer, which is more than a budget allows for. */
const CODE_BYTES = 3 * MEGABYTE;
/** Bytes per triangle: of the spool, and the most that an output usually takes. */
const SPOOL_BYTES = 36;
const SEQUENCE_BYTES = 12;

/** `bits` and `lossless` are for .oseq output. */
export interface StreamOutputOptions extends PrecisionOptions {
  /** Write PLY or STL as text. */
  ascii?: boolean;
}

export type StreamTarget = (MeshTarget & { layout: SpoolLayout }) | { path: string; step: number };

export interface WrittenCounts {
  vertices: number;
  triangles: number;
  warnings?: string[];
}

export interface StreamOutput extends SequenceWriter {
  close(): WrittenCounts;
  discard(): void;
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

/** Also refuses an output of `triangles` that its format or the disk cannot hold. */
export function stageStream(
  job: Job,
  output: string,
  input: StreamInput,
  options: StreamOutputOptions & { triangles: number; normals: boolean },
): StreamTarget {
  const { triangles, normals } = options;
  if (isSequencePath(output)) {
    job.requireSpace({ scratch: 0, output: SEQUENCE_BYTES * triangles });
    return { path: job.stage(output), step: gridStep(input, options) };
  }
  const target = stageMesh(job, output, options.ascii);
  const vertices = Math.ceil((input.vertices * triangles) / input.triangles);
  const layout = spoolLayout(input, target.format, normals);
  const bytes = checkOutput(target, { ...input, ...layout, vertices, triangles });
  job.requireSpace({ scratch: job.scratch.size() + SPOOL_BYTES * triangles, output: bytes });
  return { ...target, layout };
}

function spoolLayout(
  { colours, faceColours, up, min, max, singlePrecision }: StreamInput,
  format: MeshTarget['format'],
  normals: boolean,
): SpoolLayout {
  const tolerance = singlePrecision ? Number.MAX_VALUE : longestSide({ min, max }) / 2 ** FLOAT_BITS;
  return {
    vertexSchema: colourSchema(colours),
    faceSchema: colourSchema(faceColours, 'face'),
    up,
    tolerance,
    normals: normals && format !== 'stl',
  };
}

/** Returns the output, and how much memory it leaves for a buffer beside it and the input. */
export function openOutput(
  target: StreamTarget,
  input: StreamInput,
  arena: Arena,
): { output: StreamOutput; spareBytes: number } {
  // Reading tiles and spooling both keep maps of the boundary, outside the arena.
  const reserved = CODE_BYTES + inputBytes(input) + 3 * MAP_BYTES_PER_ENTRY * input.width;
  if ('format' in target) {
    const output = new MeshSpool(target, target.layout, arena);
    return { output, spareBytes: arena.available - reserved };
  }
  const { colours, faceColours, up } = input;
  const least = FileConverter.leastBytes(target.step);
  const bytes = least + WAITING_SHARE * Math.max(0, arena.available - reserved - least);
  const spareBytes = arena.available - reserved - bytes;
  return {
    output: new FileConverter(target.path, { colours, faceColours, up, step: target.step, bytes }, arena),
    spareBytes,
  };
}
