import { withJob, type TaskKind } from '../disk/index.js';
import { openMesh, readSettings } from '../mesh-io/index.js';
import {
  checkWeldOptions,
  convertMesh,
  weldMesh,
  weldPhases,
  type ConvertMeshOptions,
  type ConvertMeshResult,
} from '../topology/index.js';
import { FileConverter } from './converter.js';
import { infoOf, type SequenceInfo } from './files.js';
import { MAP_BYTES_PER_ENTRY } from './pair-map.js';
import { gridStep, type PrecisionOptions } from './precision.js';
import { forSequenceFile, inputBytes, readBlocks, traitsOf, weldedInput, type StreamInput } from './stream-input.js';
import { checkStreamOutput, isSequencePath, stageSequence } from './stream-output.js';

export interface ConvertOptions extends ConvertMeshOptions, PrecisionOptions {}

/** An `.oseq` output also has the fields of its `info`. */
export type ConvertResult = ConvertMeshResult & Partial<SequenceInfo>;

export const convertTask: TaskKind<{ input: StreamInput; path: string; step: number }, SequenceInfo> = {
  name: 'sequence.convert',
  module: import.meta.url,
  run({ input, path, step }, { arena, progress }) {
    const bytes = arena.available - inputBytes(input) - 2 * MAP_BYTES_PER_ENTRY * input.width;
    const converter = new FileConverter(path, { ...traitsOf(input), step, bytes }, arena);
    const blocks = readBlocks(input, arena);
    for (let block = blocks.read(), done = 0; block; block = blocks.read()) {
      converter.addBlock(block);
      progress((done += block.triangles) / input.triangles);
    }
    return infoOf(converter.close());
  },
};

/**
 * Welds meshes of any size into one indexed mesh, and writes it as PLY, STL, OBJ, GLB or a processing sequence, as the
 * output's extension says. Coordinates, colours and fields are kept as far as the format can hold them, and a warning
 * names the rest.
 *
 * @example
 * import { convert } from 'octolod';
 *
 * const { filledHoles } = await convert('statue.ply', 'closed.stl', { repair: true });
 * console.log(`${filledHoles} holes filled`);
 */
export async function convert(
  inputs: string | readonly string[],
  output: string,
  options: ConvertOptions = {},
): Promise<ConvertResult> {
  checkStreamOutput(output, options);
  if (!isSequencePath(output)) return convertMesh(inputs, output, options);
  checkWeldOptions(options);
  const settings = readSettings({ ...options, fields: options.fields ?? 'all', subdivisionLimit: 0 });
  const paths = [inputs].flat();
  return withJob({ inputs: paths, output }, options, async (job) => {
    const mesh = forSequenceFile(await openMesh(paths, job, settings), job);
    job.phases.expect({ ...weldPhases(options), ordering: 9 });
    const welded = await weldMesh(mesh, job, options);
    const input = weldedInput(welded, mesh);
    const path = stageSequence(job, output, input.triangles);
    await job.useThreads(1);
    const [info] = await job.runPhase('ordering', convertTask, 1, () => ({
      input,
      path,
      step: gridStep(input, options),
    }));
    return { ...info, ...welded.changes };
  });
}
