import { colourSchema } from '../attributes/index.js';
import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { longestSide, type Box } from '../geometry/index.js';
import {
  checkOutput,
  stageMesh,
  type Colouring,
  type MeshLayout,
  type MeshSummary,
  type MeshTarget,
} from '../mesh-io/index.js';
import type { Spool } from './spool/spool.js';
import { writeTask } from './spool/write-task.js';

/** A count such as `100000`, `'50k'` or `'2M'`, or a share of the input such as `'5%'`. */
export type TriangleCount = number | string;

export interface OutputOptions {
  /** Writes PLY or STL as text. */
  ascii?: boolean;
  /** `false` leaves out vertex normals. */
  normals?: boolean;
}

export interface OutputResult {
  triangles: number;
  vertices: number;
  /** At full resolution. */
  inputTriangles: number;
  /** An estimate of the root-mean-square distance to the input's surface, in model units. */
  error: number;
}

const MULTIPLES: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };
/** Rounding by this share of the longest side is what 32-bit floats do to any model near the origin. */
const UNNOTICED_ROUNDING = 2 ** -22;

/** Checks a count, and returns a function that gives it for an input of some size. */
export function parseTriangleCount(count: TriangleCount): (inputTriangles: number) => number {
  const [, digits, unit = ''] = /^(\d*\.?\d+(?:e\+?\d+)?)([kmg%])?$/.exec(String(count).trim().toLowerCase()) ?? [];
  const value = Number(digits),
    whole = Math.round(value * MULTIPLES[unit]);
  if (unit === '%' && value > 0 && value <= 100)
    return (inputTriangles) => Math.max(1, Math.floor((inputTriangles * value) / 100));
  if (whole >= 1 && Number.isSafeInteger(whole) && (unit !== '' || whole === value)) return () => whole;
  throw new OctolodError(
    'usage',
    `the triangle count must be a whole number from 1, or like 50k, 2M or 5% (up to 100%), not ${count}`,
  );
}

/** The file that a job writes a mesh to. */
export class MeshOutput {
  private readonly target: MeshTarget;

  constructor(
    private readonly job: Job,
    path: string,
    private readonly source: Box & Pick<MeshSummary, 'up' | 'singlePrecision'>,
    private readonly options: OutputOptions,
  ) {
    this.target = stageMesh(job, path, options.ascii);
  }

  /** Fails now if the format or the disks could not take about this much. */
  check(expected: { vertices: number; triangles: number; colouring: Colouring }, scratch: number): void {
    this.job.requireSpace({
      scratch,
      output: checkOutput(this.target, this.layoutOf(expected.vertices, expected.triangles, expected.colouring)),
    });
  }

  async write(spool: Spool): Promise<{ vertices: number; triangles: number }> {
    const { job, target } = this;
    const counts = { vertices: spool.vertices.count, triangles: spool.faces.count };
    this.check({ ...counts, colouring: spool.colouring }, 0);
    const layout = this.layoutOf(counts.vertices, counts.triangles, spool.colouring);
    const [warnings] = await job.runPhase('write', writeTask, 1, () => ({
      spool,
      target,
      layout,
      prefix: job.scratch.path('write'),
    }));
    for (const warning of warnings) job.warn(warning);
    if (counts.triangles === 0) job.warn('no triangles are left, so the output is empty: ask for more detail');
    return counts;
  }

  private layoutOf(vertices: number, triangles: number, colouring: Colouring): MeshLayout {
    const {
      target: { format },
      source: { min, max, up, singlePrecision },
    } = this;
    return {
      vertices,
      triangles,
      min,
      max,
      up,
      vertexSchema: colourSchema(colouring === 'vertex' || (colouring === 'face' && format === 'obj')),
      faceSchema: colourSchema(colouring === 'face', 'face'),
      normals: format !== 'stl' && this.options.normals !== false,
      tolerance: singlePrecision ? Number.MAX_VALUE : UNNOTICED_ROUNDING * longestSide(this.source),
    };
  }
}
