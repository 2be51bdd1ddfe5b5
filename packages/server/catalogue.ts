import { lstat, readdir, realpath, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { explainFileError } from '../disk/index.js';
import { checkModelFile, publicName } from './model-file.js';

export interface ListedModel {
  name: string;
  path: string;
  size: number;
}

/** The models that a server was given. A request is only ever compared with their names, never made into a path. */
export interface Catalogue {
  /** The folder's name, or the one model's. */
  name: string;
  isFolder: boolean;
  /** Read afresh, so that a model can be added or rebuilt while the server runs. */
  list(): Promise<ListedModel[]>;
  find(name: string): Promise<ListedModel | undefined>;
}

export async function openCatalogue(given: string): Promise<Catalogue> {
  const root = await realpath(given).catch((error: unknown) => {
    throw explainFileError(error, given);
  });
  if ((await stat(root)).isDirectory()) {
    const names = async (): Promise<string[]> => (await readdir(root)).filter((name) => /^[^.].*\.olod$/is.test(name));
    return { name: basename(root), isFolder: true, ...lookUps(names, (name) => join(root, name)) };
  }
  await checkModelFile(given);
  const name = publicName(given);
  return {
    name,
    isFolder: false,
    ...lookUps(
      async () => [name],
      () => root,
    ),
  };
}

function lookUps(names: () => Promise<string[]>, pathOf: (name: string) => string): Pick<Catalogue, 'list' | 'find'> {
  const describe = async (name: string): Promise<ListedModel | undefined> => {
    // A symbolic link could lead anywhere.
    const entry = await lstat(pathOf(name)).catch(() => undefined);
    return entry?.isFile() ? { name, path: pathOf(name), size: entry.size } : undefined;
  };
  return {
    list: async () => {
      const sorted = (await names()).sort(new Intl.Collator('en', { numeric: true }).compare);
      return (await Promise.all(sorted.map(describe))).filter((model) => model !== undefined);
    },
    find: async (name) => ((await names()).includes(name) ? describe(name) : undefined),
  };
}
