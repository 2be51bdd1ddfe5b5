import { withJob, type JobOptions } from '../../disk/index.js';
import { openMesh, outputFormatOf, readSettings, type ReadOptions } from '../../mesh-io/index.js';
import { MeshOutput } from '../../mesh/index.js';
import type { TileOptions } from '../tiles/read-soup.js';
import { indexTiles, NUMBERING_PHASE } from './index-tiles.js';
import { checkWeldOptions, weldMesh, weldPhases, type WeldChanges, type WeldOptions } from './weld.js';

export interface ConvertMeshOptions
  extends JobOptions, WeldOptions, Omit<ReadOptions, 'texelsPerEdge' | 'subdivisionLimit'> {
  /** Writes PLY or STL as text. */
  ascii?: boolean;
  /** Turns textures into the colours of the vertices, even for GLB and OBJ, which otherwise keep them. */
  vertexColours?: boolean;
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
  const format = outputFormatOf(output, options.ascii);
  const keepMapping = (format === 'glb' || format === 'obj') && !options.vertexColours;
  const settings = readSettings({ ...options, fields: options.fields ?? 'all', subdivisionLimit: 0 });
  const inputs = [paths].flat();
  return withJob({ inputs, output }, options, async (job) => {
    const mesh = await openMesh(inputs, job, { ...settings, keepMapping });
    job.phases.expect({ ...weldPhases(options), [NUMBERING_PHASE]: 1, writing: 2 });
    const welded = await weldMesh(mesh, job, options);
    const file = new MeshOutput(job, mesh, {
      path: output,
      ascii: options.ascii,
      normals: false,
      exact: true,
      phase: 'writing',
    });
    file.check(welded, job.scratch.size());
    return { ...(await file.write(await indexTiles(welded, job), mesh.materials)), ...welded.changes };
  });
}
