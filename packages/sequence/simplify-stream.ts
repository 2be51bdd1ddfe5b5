import { withJob, type Arena, type JobOptions, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { readSettings, type ReadOptions } from '../mesh-io/index.js';
import type { PrecisionOptions } from './precision.js';
import { planQuota, type Quota } from './quota.js';
import type { Written } from './sinks.js';
import { openStream, readBlocks, type StreamInput } from './stream-input.js';
import {
  checkStreamOutput,
  isSequencePath,
  openOutput,
  stageStream,
  type StreamOutputOptions,
  type StreamTarget,
} from './stream-output.js';
import { simplifierCapacity, StreamSimplifier } from './stream-simplifier.js';
import { bufferCapacity, TriangleBuffer } from './triangle-buffer.js';

const SMALLEST_BUFFER = 100;
/** A buffer that holds the whole output several times over gains nothing from being larger, and is slower. */
const USUAL_BUFFER = 2 ** 19;
const OUTPUTS_PER_BUFFER = 4;

/** `bits` and `lossless` are for .oseq output, which needs `stream`. */
export interface StreamOptions extends PrecisionOptions {
  /** Collapses edges in a moving buffer, which keeps manifoldness, genus, components and borders. */
  stream?: boolean;
  /** With `stream`: the most triangles to hold at once. Default: as many as help, within `memory`. */
  buffer?: number;
}

interface SimplifyStreamOptions extends JobOptions, ReadOptions, StreamOptions, StreamOutputOptions {
  /** The most triangles to write, given how many there are. */
  trianglesFor: (inputTriangles: number) => number;
  /** `false` leaves out vertex normals. */
  normals?: boolean;
}

interface SimplifyStreamResult {
  inputTriangles: number;
  vertices: number;
  triangles: number;
  /** An estimate of the RMS distance from the input, in its units. */
  error: number;
}

interface SimplifyPass {
  input: StreamInput;
  target: StreamTarget;
  triangles: number;
  buffer?: number;
}

/** An output that is small beside the buffer waits there whole, and needs no plan. */
function quotaFor({ input, triangles, buffer = Infinity }: SimplifyPass, arena: Arena): Quota {
  const ratio = Math.min(1, triangles / input.triangles);
  const held = Math.min(buffer, simplifierCapacity(arena.available, input));
  if (ratio === 1 || input.triangles <= held || 2 * triangles < held) return (read) => ratio * read;
  return planQuota(readBlocks(input, arena), { attributes: input, ratio }, arena);
}

export const simplifyStreamTask: TaskKind<SimplifyPass, Written & { error: number }> = {
  name: 'sequence.simplify',
  module: import.meta.url,
  run(pass, { arena, progress }) {
    const { input, target, triangles, buffer: wanted } = pass;
    const start = arena.mark();
    const quota = quotaFor(pass, arena);
    arena.release(start);
    const { sink, room } = openOutput(target, input, arena);
    const limit = wanted ?? Math.max(USUAL_BUFFER, OUTPUTS_PER_BUFFER * triangles, 16 * input.width);
    const capacity = bufferCapacity(Math.min(simplifierCapacity(room, input), 3 * limit + 3), input);
    const buffer = new TriangleBuffer(readBlocks(input, arena), { capacity, schema: input.schema }, arena);
    const simplifier = new StreamSimplifier(
      buffer,
      { inputTriangles: input.triangles, triangles, quota, buffer: limit, attributes: input },
      arena,
    );
    if (!simplifier.run(sink, () => progress(buffer.read / input.triangles))) {
      const remedy = wanted !== undefined && wanted <= 2 * capacity ? '--buffer' : '--memory';
      throw new OctolodError(
        'limit',
        `a buffer of ${Math.min(limit, 2 * capacity)} triangles is too small for the width of this mesh: raise ${remedy}`,
      );
    }
    return { ...sink.close(), error: simplifier.error };
  },
};

/**
 * Simplifies by edge collapse in a moving buffer. Keeps manifoldness, genus, components and borders; neither mesh need
 * fit in memory.
 */
export async function simplifyStream(
  inputs: readonly string[],
  output: string,
  options: SimplifyStreamOptions,
): Promise<SimplifyStreamResult> {
  const { trianglesFor, buffer, normals = true } = options;
  if (buffer !== undefined && !(Number.isSafeInteger(buffer) && buffer >= SMALLEST_BUFFER)) {
    throw new OctolodError(
      'usage',
      `the buffer must be a whole number of triangles from ${SMALLEST_BUFFER}, not ${buffer}`,
    );
  }
  checkStreamOutput(output, options);
  readSettings(options);
  return withJob({ inputs, output }, options, async (job) => {
    const input = await openStream(inputs, job, {
      ...options,
      phases: { simplifying: 30, writing: 1 },
      toSequence: isSequencePath(output),
    });
    const triangles = trianglesFor(input.triangles);
    const { target, finish } = stageStream(job, output, input, {
      ...options,
      normals,
      triangles: Math.min(triangles, input.triangles),
    });
    await job.useThreads(1);
    const [written] = await job.runPhase('simplifying', simplifyStreamTask, 1, () => ({
      input,
      target,
      triangles,
      buffer,
    }));
    const result = await finish(written);
    if (result.triangles > triangles)
      job.warn(
        `${result.triangles} triangles remain, not ${triangles}: --stream keeps the topology and every non-manifold vertex, so leave it out to go lower`,
      );
    return { inputTriangles: input.triangles, ...result, error: written.error };
  });
}
