import { schemaPer, type Schema } from '../attributes/index.js';
import type { Job } from '../disk/index.js';
import type { Mesh } from './mesh.js';
import { planParts } from './parts.js';
import { OPEN_PHASE, Reading } from './reading.js';
import { joinScratchBytes } from './scan-mesh.js';
import { countTriangles, scratchFilesOf, type IndexedSource, type Piece } from './source.js';
import { survey } from './survey.js';

/** Like `openMesh`, for tables of vertices and faces that an earlier stage of the job left in scratch. */
export async function openTables(
  tables: IndexedSource,
  { fields, up, metadata }: Pick<Mesh, 'up' | 'metadata'> & { fields: Schema },
  job: Job,
): Promise<Mesh> {
  const reading = new Reading(job);
  job.phases.report(OPEN_PHASE, 0);
  const vertices = { ...tables.vertices, fields: schemaPer(fields, 'vertex') };
  // Binary PLY is the format whose tables are read in place in the same way.
  const files: Piece[] = [{ ...tables, vertices, format: 'ply', name: 'an intermediate mesh', file: 0 }];
  const parts = await planParts(files, reading, 'tables', fields);
  const { box, finite, singlePrecision, sample } = await survey(files, parts, reading);
  if (!box) throw new Error('an intermediate mesh has no finite vertex');
  for (const part of parts) part.finite = finite;
  job.phases.report(OPEN_PHASE, 1);
  return {
    triangles: countTriangles(parts),
    ...box,
    colouring: tables.colouring,
    schema: parts[0].schema,
    metadata,
    up,
    singlePrecision,
    sample,
    parts,
    formats: [],
    scratchBytes: joinScratchBytes(parts),
    intermediates: scratchFilesOf(files, job.scratch.folder).paths,
  };
}
