import type { Job, TaskKind } from '../../disk/index.js';
import { checkOutput, stageMaterials, stageMesh, type MeshSummary, type OutputMaterial } from '../../mesh-io/index.js';
import type { IndexedMesh } from './indexed-mesh.js';
import { layoutOf, outlineOf, writeMesh, type WritePlan } from './write-mesh.js';

/** What a written mesh takes over from the input that it was made of. */
export type MeshSource = Pick<MeshSummary, 'schema' | 'min' | 'max' | 'up' | 'metadata' | 'singlePrecision'>;

export interface MeshOutputOptions extends Pick<WritePlan, 'normals' | 'exact'> {
  /** Its extension chooses the format. */
  path: string;
  ascii?: boolean;
  /** The name of the phase in progress reports. Default `write`. */
  phase?: string;
}

export interface MeshCounts {
  vertices: number;
  triangles: number;
}

export const writeMeshTask: TaskKind<{ mesh: IndexedMesh; plan: WritePlan }, string[]> = {
  name: 'mesh.write',
  module: import.meta.url,
  run: ({ mesh, plan }, context) => writeMesh(mesh, plan, context),
};

/**
 * The file that a job writes a mesh to. It appears under its name when the job succeeds.
 *
 * @example
 * const file = new MeshOutput(job, input, { path: 'light.glb', normals: true, exact: false });
 * file.check({ vertices: 500, triangles: 1000 }, scratchBytes);
 * const { triangles } = await file.write(await job.run(makeTask, 'all', settings));
 */
export class MeshOutput {
  readonly plan: WritePlan;
  private readonly path: string;
  private readonly phase: string;

  constructor(
    private readonly job: Job,
    private readonly source: MeshSource,
    { path, ascii, normals, exact, phase = 'write' }: MeshOutputOptions,
  ) {
    const { up, metadata, singlePrecision } = source;
    this.plan = { target: stageMesh(job, path, ascii), up, metadata, normals, exact, singlePrecision };
    this.path = path;
    this.phase = phase;
  }

  /** Fails now if the format or the disks could not take a mesh of about this size, and this much scratch. */
  check({ vertices, triangles }: MeshCounts, scratch: number): void {
    const { schema, min, max, singlePrecision: floats } = this.source;
    const layout = layoutOf({ vertices, triangles, schema, box: { min, max }, floats }, this.plan);
    this.job.requireSpace({ scratch, output: checkOutput(this.plan.target, layout) });
  }

  /** `materials` are for a mesh whose faces have `MAPPING`. The format must then be GLB or OBJ. */
  async write(mesh: IndexedMesh, materials?: readonly OutputMaterial[]): Promise<MeshCounts> {
    const { job } = this;
    const target = materials ? stageMaterials(job, this.path, this.plan.target, materials) : this.plan.target;
    const plan = { ...this.plan, target, materials };
    job.requireSpace({
      scratch: job.scratch.size(),
      output: checkOutput(plan.target, layoutOf(outlineOf(mesh), plan)),
    });
    const [warnings] = await job.runPhase(this.phase, writeMeshTask, 1, () => ({ mesh, plan }));
    for (const warning of warnings) job.warn(warning);
    return { vertices: mesh.vertices.count, triangles: mesh.faces.count };
  }
}
