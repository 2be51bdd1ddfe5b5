import { extname } from 'node:path';
import { METRES_PER_UNIT } from '../../attributes/index.js';
import { RunSet, withJob, type JobOptions } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { measureMesh, openMesh, scanMesh, type ReadOptions } from '../../mesh-io/index.js';
import { faceLayout } from '../tiles/face-records.js';
import type { TileOptions } from '../tiles/read-soup.js';
import type { ContourCounts } from './contours.js';
import { AXES, type Axis, type Sheet } from './layer-writer.js';
import type { Planes } from './planes.js';
import { FILL_SLABS, planSlabs, SLAB_FORMAT } from './slabs.js';

const MOST_LAYERS = 1_000_000;
const SLAB_FACES = 2 ** 15;

export interface SliceOptions extends JobOptions, Pick<ReadOptions, 'offset'> {
  /** Cuts through the middle of layers this thick, from the bottom of the mesh. Give this or `at`. */
  step?: number;
  /** Cuts once, at this coordinate. */
  at?: number;
  /** The axis across the planes. Default `z`. */
  axis?: Axis;
  /** What one unit of the mesh is, such as `m` or `in`, for the size of an SVG drawing. Default `mm`. */
  unit?: string;
}

export interface SliceResult {
  triangles: number;
  layers: number;
  /** Open and closed. */
  contours: number;
  openContours: number;
  /** Inside the closed contours, summed over the layers. */
  area: number;
  /** With `step`: the area times the step. */
  volume?: number;
}

/** Cuts a mesh of any size with parallel planes, and writes the contours as SVG or JSON. */
export async function sliceMesh(
  paths: string | readonly string[],
  output: string,
  options: SliceOptions & TileOptions,
): Promise<SliceResult> {
  const { step, axis: axisName = 'z', unit = 'mm', tileFaces: slabFaces = SLAB_FACES } = options;
  const format = checkSliceOptions(output, options);
  const axis = AXES.indexOf(axisName);
  const inputs = [paths].flat();
  return withJob({ inputs, output }, options, async (job) => {
    const mesh = await openMesh(inputs, job, { textures: false, describing: true, offset: options.offset });
    const stated = mesh.metadata.unit ?? unit;
    if (format === 'svg' && options.unit === undefined && stated !== unit)
      job.warn(
        `the input's unit is ${stated}, and the drawing takes it as ${unit}: for true scale, give --unit ${stated}`,
      );
    job.phases.expect({ measure: 1, reading: 2, slicing: 6, writing: 1 });
    const { min, max, dropped } = await measureMesh(mesh, job);
    if (dropped > 0) job.warn(`${dropped} triangles with a NaN or infinite corner were dropped`);
    const planes =
      step === undefined ? onePlane(options.at ?? 0, mesh.singlePrecision) : layersBetween(min[axis], max[axis], step);
    const [u, v] = [(axis + 1) % 3, (axis + 2) % 3];
    const sheet: Sheet = {
      format,
      axis,
      min: [min[u], min[v]],
      max: [max[u], max[v]],
      layers: planes.count,
      millimetresPerUnit: 1000 * METRES_PER_UNIT[unit],
    };

    const starts = planSlabs(mesh, { axis, planes, slabFaces });
    const slabs = starts.slice(1).map((_, slab) => job.scratch.path(`slab.${slab}`));
    const filled = await scanMesh(mesh, job, {
      phase: 'reading',
      kind: FILL_SLABS,
      last: true,
      inputOf: (part, index) => ({ part, axis, planes, starts, prefix: job.scratch.path(`faces.${index}`) }),
    });
    const { CUT_SLAB, JOIN_SLABS } = await import('./cut-slab.js');
    const runs = new RunSet(filled.flat(), { words: faceLayout(SLAB_FORMAT).words, bins: slabs.length });
    const counts = await job.runPhase('slicing', CUT_SLAB, slabs.length, (slab) => ({
      faces: runs.select(slab),
      from: starts[slab],
      to: starts[slab + 1],
      planes,
      sheet,
      capacity: 2 * slabFaces,
      path: slabs[slab],
    }));
    for (const path of runs.paths) job.scratch.remove(path);
    await job.runPhase('writing', JOIN_SLABS, 1, () => ({ sheet, slabs, path: job.stage(output) }));

    const total = (field: keyof ContourCounts): number => counts.reduce((sum, slab) => sum + slab[field], 0);
    if (total('contours') === 0)
      job.warn(`no plane cuts the mesh, which reaches from ${axisName} = ${min[axis]} to ${max[axis]}`);
    if (total('overflows') > 0)
      job.warn(
        `in ${total('overflows')} of the layers there are too many open pieces to join at once, so contours may be split: close cracks with convert --tolerance`,
      );
    const area = total('area');
    return {
      triangles: mesh.triangles,
      layers: planes.count,
      contours: total('contours'),
      openContours: total('openContours'),
      area,
      ...(step ? { volume: area * step } : {}),
    };
  });
}

function checkSliceOptions(output: string, { step, at, axis = 'z', unit = 'mm' }: SliceOptions): Sheet['format'] {
  const refuse = (message: string): never => {
    throw new OctolodError('usage', message);
  };
  if ((step === undefined) === (at === undefined))
    refuse('give either --step, for layers through the whole mesh, or --at, for one');
  if (step !== undefined && !(Number.isFinite(step) && step > 0))
    refuse(`step must be a distance above 0, not ${step}`);
  if (at !== undefined && !Number.isFinite(at)) refuse(`at must be a coordinate, not ${at}`);
  if (!AXES.includes(axis)) refuse(`axis must be x, y or z, not ${axis}`);
  if (!Object.hasOwn(METRES_PER_UNIT, unit))
    refuse(`unit must be one of ${Object.keys(METRES_PER_UNIT).join(', ')}, not ${unit}`);
  const format = extname(output).slice(1).toLowerCase();
  return format === 'svg' || format === 'json'
    ? format
    : refuse(`${output}: the extension chooses the output format, and must be .svg or .json`);
}

/** A face that was meant to be at 0.1 lies a little above that in floats, and must still count as in the plane. */
function onePlane(at: number, singlePrecision: boolean): Planes {
  return {
    first: singlePrecision ? Math.max(at, Math.min(Math.fround(at), Number.MAX_VALUE)) : at,
    step: 1,
    count: 1,
    asked: at,
  };
}

function layersBetween(bottom: number, top: number, step: number): Planes {
  const count = Math.max(0, Math.ceil((top - bottom) / step - 0.5));
  if (count > MOST_LAYERS)
    throw new OctolodError(
      'limit',
      `a step of ${step} makes ${count} layers of a mesh ${top - bottom} thick, and the limit is ${MOST_LAYERS}: raise --step`,
    );
  return { first: bottom + step / 2, step, count };
}
