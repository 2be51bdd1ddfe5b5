import { MAPPING, schemaPer, type Schema } from '../attributes/index.js';
import type { Job } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { pointCloudError } from './point-cloud-error.js';
import { chooseFields, uniteFields } from './field-choice.js';
import { describeUnused } from './file-notes.js';
import { markFloatLabels } from './float-labels.js';
import type { Mesh } from './mesh.js';
import { combineMetadata } from './metadata.js';
import { openFiles, warnOfPlacement } from './open-file.js';
import { colouringOf, planParts } from './parts.js';
import { guessUp } from './placement.js';
import { readSettings, type ReadOptions } from './read-options.js';
import { formatNamed } from './readers/formats.js';
import { OPEN_PHASE, Reading } from './reading.js';
import { joinScratchBytes } from './scan-mesh.js';
import { hasTextures, countTriangles, isIndexed, scratchFilesOf, type Piece } from './source.js';
import { survey } from './survey.js';
import { bakeTextures } from './textures/bake.js';
import { numberMaterials } from './textures/keep-materials.js';

export interface OpenOptions extends ReadOptions {
  /** Says that nothing will be written, so that nothing can be lost, and what is not read needs no warning. */
  describing?: boolean;
  /** Leaves the textures on the pieces, for the caller to bake, in place of turning them into vertex colours. */
  keepTextures?: boolean;
  /** Keeps any textures as the mesh's `materials`, with `MAPPING` last in its schema, for an output that has them. */
  keepMapping?: boolean;
}

/**
 * Opens files, folders and archives as one mesh, parsing into scratch whatever cannot be read in place. It warns of
 * everything in them that is left out.
 *
 * @example
 * const mesh = await openMesh(['north.ply', 'south.obj'], job, { fields: ['deviation'] });
 * const counts = await scanMesh(mesh, job, { phase: 'count', kind: countTask, inputOf: (part) => part, last: true });
 */
export async function openMesh(inputs: readonly string[], job: Job, options: OpenOptions = {}): Promise<Mesh> {
  const settings = readSettings(options);
  const reading = new Reading(job);
  job.phases.report(OPEN_PHASE, 0);
  const opened = await openFiles(inputs, reading, settings);
  let files = keepFilesWithFaces(opened.pieces, job);
  const notes = files.map(({ file }) => opened.notes[file]);
  const formats = [...new Set(files.map(({ format }) => format))];
  const offered = uniteFields(notes.map(({ fields }) => fields));
  const kept = chooseFields(offered, settings.fields);
  const unused = describeUnused(notes, { offered, kept, choice: settings.fields });
  if (unused && settings.fields?.length !== 0 && !options.describing) job.warn(unused);
  files = withVertexFields(files, kept);
  const fields = await markFloatLabels(kept, files, reading);
  const mapped = options.keepMapping && files.some(hasTextures) ? await numberMaterials(files, job) : undefined;
  if (mapped) files = mapped.files;
  else if (options.keepTextures) files = files.map(withRoomForColours);
  else if (files.some(hasTextures))
    files = withVertexFields(await bakeTextures(files, reading, settings, fields), fields);
  const parts = await planParts(files, reading, 'parts', mapped ? [...fields, ...MAPPING] : fields);
  const { box, finite, singlePrecision, sample } = await survey(files, parts, reading);
  if (!box) throw new OctolodError('input', `${files[0].name} has no vertex with finite coordinates: export it again`);
  const warn = (message: string): void => job.warn(message);
  const metadata = combineMetadata(notes, settings, warn);
  warnOfPlacement(opened, box, { offset: settings.offset, crs: metadata.crs, takesCrs: !options.describing }, warn);
  for (const part of parts) part.finite = finite;
  const scratch = scratchFilesOf(files, job.scratch.folder);
  job.phases.report(OPEN_PHASE, 1);
  return {
    triangles: countTriangles(parts),
    ...box,
    colouring: colouringOf(files),
    schema: parts[0].schema,
    metadata,
    up: settings.up ?? files[0].up ?? formatNamed(formats[0]).up ?? guessUp(box),
    singlePrecision,
    sample,
    parts,
    formats,
    materials: mapped?.materials,
    scratchBytes: scratch.bytes + joinScratchBytes(parts),
    intermediates: scratch.paths,
  };
}

const withRoomForColours = (file: Piece): Piece =>
  hasTextures(file) && file.colouring === 'none' ? { ...file, colouring: 'vertex' } : file;

/** Has every table of vertices decode the mesh's vertex fields. */
function withVertexFields(files: Piece[], all: Schema): Piece[] {
  const fields = schemaPer(all, 'vertex');
  if (fields.length === 0) return files;
  return files.map((file) => (isIndexed(file) ? { ...file, vertices: { ...file.vertices, fields } } : file));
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
    const [first] = files;
    if (isIndexed(first) && first.vertices.count > 0) throw pointCloudError(first.name, first.vertices.count);
    throw new OctolodError('input', `${describe(first)}: export it again as a mesh`);
  }
  for (const file of files) if (file.blocks.length === 0) job.warn(`${describe(file)}, and was left out`);
  return kept;
}
