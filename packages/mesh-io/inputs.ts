import { readdirSync, realpathSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { explainFileError } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { FORMAT_LIST, formatByExtension } from './readers/formats.js';

/** Hidden files, and the scratch of this or another job. */
const NOT_PIECES = /^\.|\.octolod-tmp$|^__MACOSX$/;

function listFolder(folder: string, visited: Set<string>): string[] {
  if (visited.has(realpathSync(folder))) return [];
  visited.add(realpathSync(folder));
  return readdirSync(folder)
    .filter((name) => !NOT_PIECES.test(name))
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: formatByExtension(name) !== undefined });
      if (stats?.isDirectory()) return listFolder(path, visited);
      return stats?.isFile() && formatByExtension(name) ? [path] : [];
    });
}

function listInput(input: string, folders: Set<string>): string[] {
  const stats = statSync(input);
  if (stats.isFile()) return [input];
  if (!stats.isDirectory())
    throw new OctolodError(
      'input',
      `${input} is a pipe or device, and input is read more than once: save it to a file first`,
    );
  const inside = new Set<string>();
  const files = listFolder(input, inside);
  if (files.length === 0)
    throw new OctolodError('input', `${input} is a folder with no meshes in it: the formats are ${FORMAT_LIST}`);
  for (const folder of inside) folders.add(folder);
  return files;
}

/** Replaces each folder by the meshes in and below it, in the order of their names. */
export function listInputs(inputs: readonly string[]): { files: string[]; folders: string[] } {
  if (inputs.length === 0) throw new OctolodError('usage', 'name at least one input file or folder');
  const folders = new Set<string>();
  try {
    return { files: inputs.flatMap((input) => listInput(input, folders)), folders: [...folders] };
  } catch (thrown) {
    const error = explainFileError(thrown);
    throw error instanceof OctolodError ? new OctolodError('input', error.message, { cause: thrown }) : error;
  }
}
