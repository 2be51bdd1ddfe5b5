import { withJob, type JobOptions, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { openOseq, readSettings, type ReadOptions } from '../mesh-io/index.js';
import { fileInput, openStream, readBlocks, type StreamInput } from './stream-input.js';
import {
  checkStreamOutput,
  openOutput,
  stageStream,
  type StreamOutputOptions,
  type StreamTarget,
  type WrittenCounts,
} from './stream-output.js';
import { MOST_ITERATIONS_PER_PASS, SMOOTHING_BYTES_PER_VERTEX, TaubinSmoother } from './taubin.js';
import { bufferCapacity, TriangleBuffer } from './triangle-buffer.js';

export const DEFAULT_ITERATIONS = 10;
const MOST_ITERATIONS = 10_000;
/** The buffer holds two rings of vertices along the boundary for each iteration, and needs room to read. */
const RINGS_PER_ITERATION = 2.4;

export interface SmoothOptions
  extends JobOptions, Omit<ReadOptions, 'texelsPerEdge' | 'subdivisionLimit'>, StreamOutputOptions {
  /** Each shrinks the surface and inflates it again. Default 10. */
  iterations?: number;
}

export interface SmoothResult {
  vertices: number;
  triangles: number;
  iterations: number;
  /** More than one if the iterations did not fit in memory at once. */
  passes: number;
}

interface SmoothPass {
  input: StreamInput;
  target: StreamTarget;
  iterations: number;
}

/** Gives no counts if the buffer turns out too small. */
export const smoothTask: TaskKind<SmoothPass, { written?: WrittenCounts }> = {
  name: 'sequence.smooth',
  module: import.meta.url,
  run({ input, target, iterations }, { arena, progress }) {
    const { output, spareBytes } = openOutput(target, input, arena);
    const mark = arena.mark();
    const buffer = new TriangleBuffer(
      readBlocks(input, arena),
      bufferCapacity(spareBytes / SMOOTHING_BYTES_PER_VERTEX, input),
      arena,
    );
    if (!new TaubinSmoother(buffer, iterations, arena).run(output, () => progress(buffer.written / input.triangles))) {
      output.discard();
      return {};
    }
    arena.release(mark);
    const { vertices, triangles, warnings } = output.close();
    return { written: { vertices, triangles, warnings } };
  },
};

/**
 * Removes noise from a mesh of any size with Taubin's filter, which does not shrink it. Borders stay where they are.
 */
export async function smooth(
  inputs: string | readonly string[],
  output: string,
  options: SmoothOptions = {},
): Promise<SmoothResult> {
  const { iterations = DEFAULT_ITERATIONS } = options;
  if (!Number.isInteger(iterations) || iterations < 1 || iterations > MOST_ITERATIONS) {
    throw new OctolodError(
      'usage',
      `iterations must be a whole number from 1 to ${MOST_ITERATIONS}, not ${iterations}`,
    );
  }
  checkStreamOutput(output, options);
  const settings = readSettings({ ...options, subdivisionLimit: 0 });
  const paths = [inputs].flat();
  return withJob({ inputs: paths, output }, options, async (job) => {
    const original = await openStream(paths, job, settings, { smoothing: 4 + iterations / 2 });
    const final = stageStream(job, output, original, { ...options, triangles: original.triangles, normals: false });
    await job.useThreads(1);
    const fitting = job.budget.arenaBytes / SMOOTHING_BYTES_PER_VERTEX;
    let most =
      original.vertices < fitting / 2 ? Infinity : Math.floor(fitting / (RINGS_PER_ITERATION * original.width));
    for (let input = original, left = iterations, passes = 1; ;) {
      most = Math.max(1, Math.min(most, MOST_ITERATIONS_PER_PASS));
      const count = Math.ceil(left / Math.ceil(left / most));
      const target = count === left ? final : { path: job.scratch.path(`pass.${passes % 2}.oseq`), step: 0 };
      const phase = passes === 1 && count === left ? 'smoothing' : `smoothing, pass ${passes}`;
      const [{ written }] = await job.runPhase(phase, smoothTask, 1, () => ({ input, target, iterations: count }));
      if (!written) {
        if (count === 1)
          throw new OctolodError('limit', 'the mesh is too wide to smooth in this much memory: raise --memory');
        most = Math.floor(count / 2);
      } else if (count < left) {
        input = { ...fileInput(openOseq(target.path)), singlePrecision: original.singlePrecision };
        left -= count;
        passes++;
      } else {
        for (const warning of written.warnings ?? []) job.warn(warning);
        return { vertices: written.vertices, triangles: written.triangles, iterations, passes };
      }
    }
  });
}
