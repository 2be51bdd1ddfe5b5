import { withJob, type JobOptions, type Records, type TaskContext, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { readSettings, type ReadOptions } from '../mesh-io/index.js';
import { PositionSink, withPositions } from './moved-positions.js';
import type { ClosingSink, Written } from './sinks.js';
import { openStream, readBlocks, type StreamInput } from './stream-input.js';
import {
  checkStreamOutput,
  isSequencePath,
  openOutput,
  spareBytes,
  stageStream,
  type StreamOutputOptions,
  type StreamTarget,
} from './stream-output.js';
import { MOST_ITERATIONS_PER_PASS, smoothingBytesPerVertex, TaubinSmoother } from './taubin.js';
import { bufferCapacity, TriangleBuffer } from './triangle-buffer.js';

const DEFAULT_ITERATIONS = 10;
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
  iterations: number;
  /** From the pass before, if there was one. */
  positions?: Records;
}

/** Gives nothing if the buffer turns out too small. */
function smoothInto<Result>(
  { input, iterations, positions }: SmoothPass,
  { sink, room }: { sink: ClosingSink<Result>; room: number },
  { arena, progress }: TaskContext,
): Result | undefined {
  const { schema } = input;
  const mark = arena.mark();
  const blocks = readBlocks(input, arena);
  const capacity = bufferCapacity(room / smoothingBytesPerVertex(schema), input);
  const buffer = new TriangleBuffer(
    positions ? withPositions(blocks, positions, arena) : blocks,
    { capacity, schema },
    arena,
  );
  const fits = new TaubinSmoother(buffer, iterations, arena).run(sink, () =>
    progress(buffer.written / input.triangles),
  );
  arena.release(mark);
  if (fits) return sink.close();
  sink.discard();
  return undefined;
}

export const lastPassTask: TaskKind<SmoothPass & { target: StreamTarget }, Written | undefined> = {
  name: 'sequence.smooth',
  module: import.meta.url,
  run: (pass, context) => smoothInto(pass, openOutput(pass.target, pass.input, context.arena), context),
};

export const earlyPassTask: TaskKind<SmoothPass & { path: string }, Records | undefined> = {
  name: 'sequence.smooth-positions',
  module: import.meta.url,
  run(pass, context) {
    const sink = new PositionSink(pass.path, pass.input.vertices, context.arena);
    return smoothInto(pass, { sink, room: spareBytes(pass.input, context.arena) }, context);
  },
};

/**
 * Removes noise from a mesh of any size with Taubin's filter, which does not shrink it. Borders stay where they are,
 * and triangles, colours and fields do not change. The output's extension chooses its format.
 *
 * @example
 * import { smooth } from 'octolod';
 *
 * const { vertices } = await smooth('statue.ply', 'smooth.ply', { iterations: 5 });
 * console.log(`${vertices} vertices`);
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
  const settings = readSettings({ ...options, fields: options.fields ?? 'all', subdivisionLimit: 0 });
  const paths = [inputs].flat();
  return withJob({ inputs: paths, output }, options, async (job) => {
    const phases = { smoothing: 4 + iterations / 2, writing: 1 };
    const input = await openStream(paths, job, { ...settings, phases, toSequence: isSequencePath(output) });
    const { target, finish } = stageStream(job, output, input, {
      ...options,
      triangles: input.triangles,
      normals: false,
    });
    await job.useThreads(1);

    const fitting = job.budget.arenaBytes / smoothingBytesPerVertex(input.schema);
    let most = input.vertices < fitting / 2 ? Infinity : Math.floor(fitting / (RINGS_PER_ITERATION * input.width));
    let positions: Records | undefined;
    for (let left = iterations, passes = 1; ;) {
      most = Math.max(1, Math.min(most, MOST_ITERATIONS_PER_PASS));
      const count = Math.ceil(left / Math.ceil(left / most));
      const pass = { input, iterations: count, positions };
      const phase = passes === 1 && count === left ? 'smoothing' : `smoothing, pass ${passes}`;
      if (count === left) {
        const [written] = await job.runPhase(phase, lastPassTask, 1, () => ({ ...pass, target }));
        if (written) return { ...(await finish(written)), iterations, passes };
      } else {
        const path = job.scratch.path(`positions.${passes % 2}`);
        const [moved] = await job.runPhase(phase, earlyPassTask, 1, () => ({ ...pass, path }));
        if (moved) {
          [positions, left, passes] = [moved, left - count, passes + 1];
          continue;
        }
      }
      if (count === 1)
        throw new OctolodError('limit', 'the mesh is too wide to smooth in this much memory: raise --memory');
      most = Math.floor(count / 2);
    }
  });
}
