import { colourSchema } from '../../attributes/index.js';
import { withJob, type JobOptions, type TaskKind } from '../../disk/index.js';
import {
  checkOutput,
  createMeshWriter,
  openMesh,
  outputFormatOf,
  readSettings,
  stageMesh,
  type MeshLayout,
  type MeshTarget,
  type ReadOptions,
} from '../../mesh-io/index.js';
import type { TileOptions } from '../tiles/read-soup.js';
import { exactTolerance } from './layout.js';
import { checkWeldOptions, weldMesh, weldPhases, type WeldChanges, type WeldOptions } from './weld.js';
import { readWeldedTile, type WeldedFiles, type WeldedTile } from './welded-tile.js';

export interface ConvertMeshOptions
  extends JobOptions, WeldOptions, Omit<ReadOptions, 'texelsPerEdge' | 'subdivisionLimit'> {
  /** Writes PLY or STL as text. */
  ascii?: boolean;
}

export interface ConvertMeshResult extends WeldChanges {
  /** In the output. */
  vertices: number;
  triangles: number;
}

/** Writes a mesh of any size as a welded, indexed mesh, in the format that the output's extension names. */
export async function convertMesh(
  paths: string | readonly string[],
  output: string,
  options: ConvertMeshOptions & TileOptions = {},
): Promise<ConvertMeshResult> {
  checkWeldOptions(options);
  outputFormatOf(output, options.ascii);
  const settings = readSettings({ ...options, subdivisionLimit: 0 });
  const inputs = [paths].flat();
  return withJob({ inputs, output }, options, async (job) => {
    const mesh = await openMesh(inputs, job, settings);
    job.phases.expect({ ...weldPhases(options), writing: 3 });
    const welded = await weldMesh(mesh, job, options);
    const target = stageMesh(job, output, options.ascii);
    const { vertices, triangles, min, max, colouring, up, floats } = welded;
    const tolerance = exactTolerance(target, { floats, singlePrecision: mesh.singlePrecision });
    const layout = {
      vertices,
      triangles,
      min,
      max,
      up,
      tolerance,
      vertexSchema: colourSchema(colouring !== 'none'),
      faceSchema: colourSchema(colouring === 'face', 'face'),
      normals: false,
    };
    job.requireSpace({ scratch: job.scratch.size(), output: checkOutput(target, layout) });
    const [warnings] = await job.runPhase('writing', WRITE_WELDED, 1, () => ({ welded, target, layout }));
    for (const warning of warnings) job.warn(warning);
    return { vertices, triangles, ...welded.changes };
  });
}

/** Returns the writer's warnings. */
export const WRITE_WELDED: TaskKind<{ welded: WeldedFiles; target: MeshTarget; layout: MeshLayout }, string[]> = {
  name: 'topology.write-welded',
  module: import.meta.url,
  run({ welded, target, layout }, { arena, progress }) {
    const writer = createMeshWriter(target, layout, arena);
    const passes = [
      ({ ownVertices, positions, colours }: WeldedTile): void =>
        writer.writeVertices({ count: ownVertices, positions, rows: colours }),
      ({ faces, corners, numbers, faceColours }: WeldedTile): void => {
        for (let corner = 0; corner < corners.length; corner++) corners[corner] = numbers[corners[corner]];
        writer.writeFaces({ count: faces, corners, rows: faceColours });
      },
    ];
    passes.forEach((write, pass) => {
      for (let index = 0; index < welded.tiles.length; index++) {
        const mark = arena.mark();
        write(readWeldedTile(welded, index, arena));
        arena.release(mark);
        progress((pass + index / welded.tiles.length) / passes.length);
      }
    });
    return writer.finish();
  },
};
