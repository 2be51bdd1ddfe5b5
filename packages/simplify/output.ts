import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { MeshOutput, type MeshSource } from '../mesh/index.js';
import type { AtlasOptions } from './atlas-options.js';
import type { LightCopy } from './textured-copy.js';

/** A count such as `100000`, `'50k'` or `'2M'`, or a share of the input such as `'5%'`. */
export type TriangleCount = number | string;

export interface OutputOptions extends AtlasOptions {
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
  /** The side of the images that were baked, in texels. */
  textureSize?: number;
}

const MULTIPLES: Record<string, number> = { '': 1, k: 1e3, m: 1e6, g: 1e9 };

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

/** Warns if nothing is left. */
export async function writeSimplified(
  file: MeshOutput,
  { mesh, materials, error, textureSize }: LightCopy,
  job: Job,
): Promise<Omit<OutputResult, 'inputTriangles'>> {
  const counts = await file.write(mesh, materials);
  if (counts.triangles === 0) job.warn('no triangles are left, so the output is empty: ask for more detail');
  return { ...counts, error, ...(textureSize && { textureSize }) };
}

export const openOutput = (
  job: Job,
  source: MeshSource,
  path: string,
  { ascii, normals = true }: OutputOptions,
): MeshOutput => new MeshOutput(job, source, { path, ascii, normals, exact: false });
