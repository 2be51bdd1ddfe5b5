import { extname } from 'node:path';
import type { Arena, Job } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Solid } from './solid.js';
import { writeTetgen } from './tetgen.js';
import { writeLegacyVtk, writeXmlVtk } from './vtk.js';

type SolidFormat = 'vtk' | 'vtu' | 'tetgen';
const FORMATS = new Map<string, SolidFormat>([
  ['.vtk', 'vtk'],
  ['.vtu', 'vtu'],
  ['.node', 'tetgen'],
  ['.ele', 'tetgen'],
]);

/** Plain data, so a task can take it. */
export interface SolidTarget {
  format: SolidFormat;
  paths: string[];
  ascii: boolean;
}

export const isSolidFile = (path: string): boolean => FORMATS.has(extname(path).toLowerCase());

/** The files that an output name stands for: either of TetGen's two names both. */
export function solidTargetOf(output: string, ascii: boolean): SolidTarget {
  const extension = extname(output);
  const format = FORMATS.get(extension.toLowerCase());
  if (!format)
    throw new OctolodError(
      'usage',
      `${output}: the extension chooses the output format, and for tetrahedra must be .vtk, .vtu, .node or .ele`,
    );
  const sibling = (wanted: string): string =>
    extension.toLowerCase() === wanted ? output : output.slice(0, -extension.length) + wanted;
  return { format, ascii, paths: format === 'tetgen' ? [sibling('.node'), sibling('.ele')] : [output] };
}

export const stageSolid = (job: Job, target: SolidTarget): SolidTarget => ({
  ...target,
  paths: target.paths.map((path) => job.stage(path)),
});

export function writeSolid(solid: Solid, { format, paths, ascii }: SolidTarget, arena: Arena): void {
  if (format === 'tetgen') writeTetgen(solid, paths, arena);
  else (format === 'vtk' ? writeLegacyVtk : writeXmlVtk)(solid, paths[0], ascii, arena);
}
