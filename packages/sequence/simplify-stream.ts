import { withJob, type Arena, type JobOptions, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { readSettings, type ReadOptions } from '../mesh-io/index.js';
import { planAllowance, type Allowance } from './allowance.js';
import type { PrecisionOptions } from './grid.js';
import { openStream, readBlocks, type StreamInput } from './stream-input.js';
import {
  checkStreamOutput,
  openOutput,
  stageStream,
  type StreamOutputOptions,
  type StreamTarget,
  type WrittenCounts,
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
function allowanceFor({ input, triangles, buffer = Infinity }: SimplifyPass, arena: Arena): Allowance {
  const ratio = Math.min(1, triangles / input.triangles);
  const held = Math.min(buffer, simplifierCapacity(arena.available, input.colours));
  if (ratio === 1 || input.triangles <= held || 2 * triangles < held) return (read) => ratio * read;
  return planAllowance(readBlocks(input, arena), { ...input, ratio }, arena);
}

export const simplifyStreamTask: TaskKind<SimplifyPass, WrittenCounts & { error: number }> = {
  name: 'sequence.simplify',
  module: import.meta.url,
  run(pass, { arena, progress }) {
    const { input, target, triangles, buffer: wanted } = pass;
    const { colours, faceColours } = input;
    const start = arena.mark();
    const allowance = allowanceFor(pass, arena);
    arena.release(start);
    const { output, spareBytes } = openOutput(target, input, arena);
    const mark = arena.mark();
    const limit = wanted ?? Math.max(USUAL_BUFFER, OUTPUTS_PER_BUFFER * triangles, 16 * input.width);
    const capacity = bufferCapacity(Math.min(simplifierCapacity(spareBytes, colours), 3 * limit + 3), input);
    const buffer = new TriangleBuffer(readBlocks(input, arena), capacity, arena);
    const simplifier = new StreamSimplifier(
      buffer,
      { inputTriangles: input.triangles, triangles, allowance, buffer: limit, colours, faceColours },
      arena,
    );
    if (!simplifier.run(output, () => progress(buffer.read / input.triangles))) {
      const remedy = wanted !== undefined && wanted <= 2 * capacity ? '--buffer' : '--memory';
      throw new OctolodError(
        'limit',
        `a buffer of ${Math.min(limit, 2 * capacity)} triangles is too small for the width of this mesh: raise ${remedy}`,
      );
    }
    arena.release(mark);
    const written = output.close();
    return {
      vertices: written.vertices,
      triangles: written.triangles,
      warnings: written.warnings,
      error: simplifier.error,
    };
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
    const input = await openStream(inputs, job, options, { simplifying: 30 });
    const triangles = trianglesFor(input.triangles);
    const target = stageStream(job, output, input, {
      ...options,
      normals,
      triangles: Math.min(triangles, input.triangles),
    });
    await job.useThreads(1);
    const [{ warnings = [], ...result }] = await job.runPhase('simplifying', simplifyStreamTask, 1, () => ({
      input,
      target,
      triangles,
      buffer,
    }));
    for (const warning of warnings) job.warn(warning);
    if (result.triangles > triangles)
      job.warn(
        `${result.triangles} triangles remain, not ${triangles}: --stream keeps the topology and every non-manifold vertex, so leave it out to go lower`,
      );
    return { inputTriangles: input.triangles, ...result };
  });
}
