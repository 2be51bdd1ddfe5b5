import { AtlasLimitError } from '../../atlas/index.js';
import { hasColour } from '../../attributes/index.js';
import { withJob, withModelFile, type Job, type JobOptions } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Header } from '../../format/index.js';
import type { Box } from '../../geometry/index.js';
import { closeMesh, outputFormatOf } from '../../mesh-io/index.js';
import { indexedBytes, openIndexed, openNormals, type IndexedFormat } from '../../mesh/index.js';
import type { View } from '../../refine/index.js';
import { bakesColours, checkAtlasOptions, holdsImages, orWithVertexColours, TEXTURE_SIDES } from '../atlas-options.js';
import {
  openOutput,
  parseTriangleCount,
  writeSimplified,
  type OutputOptions,
  type OutputResult,
  type TriangleCount,
} from '../output.js';
import { scratchFor, simplifyMesh, type Simplified } from '../simplify-mesh.js';
import { addAtlas, warnIfNothingToBake, withoutColour, type LightCopy } from '../textured-copy.js';
import { assembleTask } from './assemble-task.js';
import { cutTask } from './cut-task.js';
import { schemaOf } from './model-rows.js';
import { rankTask } from './rank-task.js';
import { criterionOf, cuttingSides, type Selection } from './selection.js';

const DEFAULT_SIZE = { width: 1280, height: 720 };
/** Each stretch decodes the pages above its own again, so more would waste time on a small cut. */
const STRETCH_LEAVES = 2 ** 18;
/**
 * Evens out the threads' loads. Each stretch also leaves a few megabytes of pages to the collector, so one thread takes
 * one.
 */
const STRETCHES_PER_SPARE_THREAD = 3;
/**
 * `triangles` starts from a cut of this many times the count, or at least the floor. Images are baked from a cut with a
 * triangle for every few of their texels.
 */
const CUT = { ratio: 12, floor: 20_000, texelsPerTriangle: 2 };

/** In megabytes. Baking takes a second cut, and decodes sheets in the job's own process. */
const MEMORY_TO_BAKE = 256;

/** Give at most one of `triangles`, `level`, `error` and `view`. With none, the mesh is at full resolution. */
export interface ExportOptions extends JobOptions, OutputOptions {
  /** The result has at most this many, and within 1% of it if the model has enough. */
  triangles?: TriangleCount;
  /** One vertex for each cell at this level of the octree. */
  level?: number;
  /** The distance from the full-resolution surface to allow, in model units. */
  error?: number;
  /** What the viewer would draw. The default size is 1280 by 720. */
  view?: Omit<View, 'width' | 'height' | 'isotropic'> & Partial<Pick<View, 'width' | 'height'>>;
  /** Cuts out this region, at any detail. */
  box?: Box;
}

/**
 * Writes a static mesh from an `.olod` file, as PLY, STL, OBJ or GLB, with the model's colours and fields. The detail
 * is full, or chosen by a count, a level, an error or a view, and a `box` crops it. It reads only the pages that it
 * needs.
 *
 * @example
 * import { exportMesh } from 'octolod';
 *
 * const { triangles } = await exportMesh('statue.olod', 'light.stl', { triangles: 500 });
 * console.log(`${triangles} triangles`);
 */
export function exportMesh(input: string, output: string, options: ExportOptions = {}): Promise<OutputResult> {
  return orWithVertexColours(options, (chosen) => exportCopy(input, output, chosen));
}

async function exportCopy(input: string, output: string, options: ExportOptions): Promise<OutputResult> {
  const selection = selectionOf(options);
  const targetFor = options.triangles === undefined ? undefined : parseTriangleCount(options.triangles);
  checkAtlasOptions(options, holdsImages(outputFormatOf(output, options.ascii)));
  if (!targetFor && (options.normalMap || options.textureSize !== undefined))
    throw new OctolodError('usage', '--texture-size and --normal-map need --triangles');
  const header = await withModelFile(input, async (model) => model.header);
  criterionOf(header, selection);
  const bounds = boundsOf(header, selection.box);
  return withJob({ inputs: [input], output }, options, async (job) => {
    job.warm();
    const schema = schemaOf(header);
    const file = openOutput(job, { ...header, schema }, output, options);
    const source = { job, path: input, header, bounds };
    let result: LightCopy;
    if (targetFor) {
      const triangles = targetFor(header.triangles),
        expected = Math.min(triangles, header.triangles);
      if (!selection.box)
        file.check(
          { triangles: expected, vertices: Math.ceil(expected / 2) },
          scratchFor({ triangles, fast: false }, { ...header, schema }),
        );
      const isTextured = header.texture !== undefined && holdsImages(outputFormatOf(output, options.ascii));
      const colours = hasColour(schema) && bakesColours(options, { isTextured, triangles: expected });
      warnIfNothingToBake(options, colours, job);
      if ((colours || options.normalMap) && job.budget.memory < MEMORY_TO_BAKE)
        throw new AtlasLimitError(
          `the copy needs --memory ${MEMORY_TO_BAKE} or more to bake images`,
          'give that, or ask for --vertex-colours and no normal map',
        );
      const light = await reduceTo(triangles, source, { box: selection.box, keepsColour: !colours });
      result = await bakeFromModel(light, source, { ...options, colours });
    } else {
      // Floats halve the scratch, where the output will have them anyway and no edge is to be cut.
      const pointType = header.singlePrecision && !selection.box ? 'float32' : 'float64';
      if (isWhole(selection, header))
        file.check(header, indexedBytes({ schema, pointType, hasNormals: true }, header.triangles));
      result = await takeCut(source, selection, pointType);
    }
    if (header.texture && !result.materials && !options.vertexColours && file.plan.target.format !== 'stl')
      job.warn(
        'the texture was reduced to vertex colours: to keep it, write .glb or .obj with --triangles, of at most a million or with --texture-size',
      );
    return { ...(await writeSimplified(file, result, job)), inputTriangles: header.triangles };
  });
}

function selectionOf({ triangles, level, error, view, box, ...others }: ExportOptions): Selection {
  const [misplaced] = view ? [] : Object.keys(others).filter((name) => ['eye', 'target', 'tau'].includes(name));
  if (misplaced)
    throw new OctolodError('usage', `${misplaced} belongs in the option view, as in { view: { eye, target, tau } }`);
  if ([triangles, level, error, view].filter((value) => value !== undefined).length > 1) {
    throw new OctolodError('usage', 'choose the detail in one way only: by --triangles, --level, --error or a view');
  }
  if (level !== undefined && !(Number.isSafeInteger(level) && level >= 0))
    throw new OctolodError('usage', `the level must be a whole number from 0, not ${level}`);
  if (error !== undefined && !(Number.isFinite(error) && error >= 0))
    throw new OctolodError('usage', `the error must be a distance from 0, not ${error}`);
  if (
    box &&
    ![0, 1, 2].every(
      (axis) => Number.isFinite(box.min[axis]) && Number.isFinite(box.max[axis]) && box.min[axis] <= box.max[axis],
    )
  ) {
    throw new OctolodError(
      'usage',
      `a box is its lowest x, y and z and then its highest, not ${[...box.min, ...box.max].join()}`,
    );
  }
  return {
    level,
    error,
    box,
    view: view && { ...view, width: view.width ?? DEFAULT_SIZE.width, height: view.height ?? DEFAULT_SIZE.height },
  };
}

const isWhole = ({ level = Infinity, error = 0, view, box }: Selection, { depth }: Header): boolean =>
  level >= depth && error === 0 && !view && !box;

function boundsOf(header: Header, box: Box = header): Box {
  const within = (ours: Box['min'], theirs: Box['min'], pick: typeof Math.min): Box['min'] => [
    pick(ours[0], theirs[0]),
    pick(ours[1], theirs[1]),
    pick(ours[2], theirs[2]),
  ];
  const [min, max] = [within(header.min, box.min, Math.max), within(header.max, box.max, Math.min)];
  if (min.some((low, axis) => low > max[axis]))
    throw new OctolodError('input', `the box misses the model, which spans ${[...header.min, ...header.max].join()}`);
  return { min, max };
}

interface Source {
  job: Job;
  path: string;
  header: Header;
  bounds: Box;
}

async function takeCut(
  { job, path, header }: Source,
  selection: Selection,
  pointType: IndexedFormat['pointType'],
  name = 'cut',
): Promise<Simplified> {
  if (header.vertices >= 2 ** 32)
    throw new OctolodError(
      'limit',
      `${path} has ${header.vertices} vertices, and export numbers them in 32 bits: build it with a smaller --depth`,
    );
  const stretches = Math.min(
    1 + STRETCHES_PER_SPARE_THREAD * (job.budget.threads - 1),
    Math.ceil(header.vertices / STRETCH_LEAVES),
  );
  const startOf = (index: number): number => Math.floor((index * header.vertices) / stretches);
  const pieces = await job.runPhase('cut', cutTask, stretches, (index) => ({
    path,
    selection,
    from: startOf(index),
    to: startOf(index + 1),
    pointType,
    prefix: job.scratch.path(`${name}.${index}`),
  }));
  const [mesh] = await job.runPhase('assemble', assembleTask, 1, () => ({
    pieces,
    leaves: header.vertices,
    bounds: selection.box && cuttingSides(header, selection.box),
    prefix: job.scratch.path(name),
  }));
  const [squaredError, area] = (['squaredError', 'area'] as const).map((name) =>
    pieces.reduce((sum, piece) => sum + piece[name], 0),
  );
  // Rounding to the lattice adds a twelfth of a squared step.
  return { mesh, error: header.step * Math.sqrt((squaredError / area || 0) + 1 / 12) };
}

/** A cut of about so many triangles, or of all. Its scratch files start with `name`. */
async function cutOf(triangles: number, source: Source, box: Box | undefined, name?: string): Promise<Simplified> {
  const { job, path, header } = source;
  const [rank] =
    triangles >= header.triangles ? [] : await job.runPhase('choose', rankTask, 1, () => ({ path, triangles, box }));
  return takeCut(source, { rank, box }, 'float64', name);
}

/** Takes a cut of several times the count, and simplifies that like any mesh. */
async function reduceTo(
  triangles: number,
  source: Source,
  { box, keepsColour }: { box?: Box; keepsColour: boolean },
): Promise<Simplified> {
  const { job, header, bounds } = source;
  const cut = await cutOf(Math.max(CUT.floor, CUT.ratio * triangles), source, box);
  if (cut.mesh.faces.count <= triangles) return cut;
  await job.renewThreads();
  const opened = await openIndexed(cut.mesh, header, job);
  const goal = { triangles, fast: false, weld: true, bounds: box && bounds };
  const { mesh, error } = await simplifyMesh(keepsColour ? opened : withoutColour(opened), job, goal);
  closeMesh(opened, job);
  return { mesh, error: Math.hypot(error, cut.error) };
}

/**
 * Bakes from a second cut, which has as much detail as the images can show. A texture comes from the model's sheets.
 */
async function bakeFromModel(
  light: Simplified,
  source: Source,
  options: ExportOptions & { colours: boolean },
): Promise<LightCopy> {
  const { job, path, header } = source;
  const { normalMap, textureSize = TEXTURE_SIDES.mostByDefault, box } = options;
  if (light.mesh.faces.count === 0 || !(options.colours || normalMap)) return light;
  const { meshColours, meshNormals, sheetColours } = await import('../../atlas/index.js');
  const { textureOf } = await import('../../texture/index.js');
  const texture = textureOf(header);
  const forTexels = normalMap || !texture ? textureSize ** 2 / CUT.texelsPerTriangle : 0;
  const { mesh } = await cutOf(
    Math.max(CUT.floor, CUT.ratio * light.mesh.faces.count, forTexels),
    source,
    box,
    'detail',
  );
  const coloured = options.colours ? await openIndexed(mesh, header, job) : undefined;
  const colours =
    coloured && (texture ? sheetColours(coloured, { path, texture }, job) : await meshColours(coloured, job));
  const normals = normalMap ? meshNormals(await openNormals(mesh, header, job), job) : undefined;
  return addAtlas(light, { colours, normals }, options, job);
}
