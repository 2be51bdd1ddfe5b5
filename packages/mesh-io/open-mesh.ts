import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Box, UpAxis } from '../geometry/index.js';
import type { Mesh } from './mesh.js';
import { openFiles } from './open-file.js';
import { colouringOf, planParts } from './parts.js';
import { readSettings, type ReadOptions } from './read-options.js';
import { formatNamed } from './readers/formats.js';
import { OPEN_PHASE, Reading } from './reading.js';
import { joinScratchBytes } from './scan-mesh.js';
import { hasTextures, countTriangles, isIndexed, scratchFilesOf, type Piece } from './source.js';
import { survey } from './survey.js';
import { bakeTextures } from './textures/bake.js';

/** Map coordinates are at least this far from their origin, and no ground is this high. */
const MAP_DISTANCE = 10_000;

/** Opens files and folders as one mesh. */
export async function openMesh(inputs: readonly string[], job: Job, options: ReadOptions = {}): Promise<Mesh> {
  const settings = readSettings(options);
  const reading = new Reading(job);
  job.phases.report(OPEN_PHASE, 0);
  let files = keepFilesWithFaces(await openFiles(inputs, reading, settings), job);
  const formats = [...new Set(files.map(({ format }) => format))];
  if (files.some(hasTextures)) files = await bakeTextures(files, reading, settings);
  const parts = await planParts(files, reading, 'parts');
  const { box, finite, singlePrecision, sample } = await survey(files, parts, reading);
  if (!box) throw new OctolodError('input', `${files[0].name} has no vertex with finite coordinates: export it again`);
  for (const part of parts) part.finite = finite;
  const scratch = scratchFilesOf(files, job.scratch.folder);
  job.phases.report(OPEN_PHASE, 1);
  return {
    triangles: countTriangles(parts),
    ...box,
    colouring: colouringOf(files),
    schema: parts[0].schema,
    metadata: {},
    up: settings.up ?? files[0].up ?? formatNamed(formats[0]).up ?? guessUp(box),
    singlePrecision,
    sample,
    parts,
    formats,
    scratchBytes: scratch.bytes + joinScratchBytes(parts),
    intermediates: scratch.paths,
  };
}

/** An empty piece among others is no reason to stop. */
function keepFilesWithFaces(files: Piece[], job: Job): Piece[] {
  const describe = (file: Piece): string => {
    const points = isIndexed(file) ? file.vertices.count : 0;
    return points > 0
      ? `${file.name} has no faces: it is a point cloud of ${points} points`
      : `${file.name} has no faces and no vertices`;
  };
  const kept = files.filter(({ blocks }) => blocks.length > 0);
  if (kept.length === 0) {
    const remedy =
      isIndexed(files[0]) && files[0].vertices.count > 0
        ? 'make a surface of it first, with octolod triangulate or a scanning program'
        : 'export it again as a mesh';
    throw new OctolodError('input', `${describe(files[0])}: ${remedy}`);
  }
  for (const file of files) if (file.blocks.length === 0) job.warn(`${describe(file)}, and was left out`);
  return kept;
}

export function guessUp({ min, max }: Box): UpAxis {
  const [x, y, z] = min.map((low, axis) => Math.max(0, low, -max[axis]));
  return Math.min(x, y) > MAP_DISTANCE && z < MAP_DISTANCE ? 'z' : 'y';
}
