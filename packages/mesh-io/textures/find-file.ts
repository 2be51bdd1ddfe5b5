// Files that a model names were often named on another machine, with other rules.
import { readdirSync, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { FIRST_TILE, TILES_PER_ROW } from './texture.js';

/** Where exporters and archives put images, beside the model. */
export const IMAGE_FOLDERS = ['textures', 'texture', 'images', 'maps'];
const UDIM_MARK = /<udim>|%\(udim\)d|<uvtile>/i;
/** The first tile's own number stands for the set in files from programs that know no mark. */
const FIRST_TILE_NAME = /(?<=[._])1001(?=\.\w+$)/;

const fold = (name: string): string => name.normalize('NFC').toLowerCase();

function attempt<Result>(look: () => Result): Result | undefined {
  try {
    return look();
  } catch {
    return undefined;
  }
}

export const namesIn = (folder: string): string[] => attempt(() => readdirSync(folder).sort()) ?? [];
const isFile = (path: string): boolean => attempt(() => statSync(path).isFile()) ?? false;

/** Follows `relative` from `folder`, taking a name in another letter case where the exact one is missing. */
function followLoosely(folder: string, relative: string): string {
  if (isFile(resolve(folder, relative))) return resolve(folder, relative);
  return relative.split('/').reduce((parent, wanted) => {
    const names = namesIn(parent);
    return join(
      parent,
      names.includes(wanted) ? wanted : (names.find((name) => fold(name) === fold(wanted)) ?? wanted),
    );
  }, folder);
}

/** The paths that `name`, written in the file `owner`, may mean, best first. */
function* meanings(owner: string, name: string): Generator<string> {
  const written = name
    .replace(/^"(.*)"$/, '$1')
    .replace(/^file:\/\//i, '')
    .replaceAll('\\', '/');
  const steps = written.split('/');
  for (const spelling of new Set([written, attempt(() => decodeURIComponent(written)) ?? written]))
    yield followLoosely(dirname(owner), spelling);
  for (let skipped = 1; skipped < steps.length; skipped++)
    yield followLoosely(dirname(owner), steps.slice(skipped).join('/'));
  for (const folder of IMAGE_FOLDERS) yield followLoosely(dirname(owner), `${folder}/${steps[steps.length - 1]}`);
}

export function findFile(owner: string, name: string): string | undefined {
  for (const path of meanings(owner, name)) if (isFile(path)) return path;
  return undefined;
}

/** Finds an image, or the tiles of a UDIM set. */
export function findImages(owner: string, name: string): { path: string; tile?: number }[] {
  const single = UDIM_MARK.test(name) ? undefined : findFile(owner, name);
  if (single && !FIRST_TILE_NAME.test(single)) return [{ path: single }];
  for (const pattern of single
    ? [single.replace(FIRST_TILE_NAME, '<udim>')]
    : UDIM_MARK.test(name)
      ? meanings(owner, name)
      : []) {
    const [before, after = ''] = fold(basename(pattern)).split(UDIM_MARK);
    const tiles = namesIn(dirname(pattern)).flatMap((candidate) => {
      const folded = fold(candidate);
      const tile =
        folded.startsWith(before) && folded.endsWith(after)
          ? tileNumber(folded.slice(before.length, folded.length - after.length))
          : undefined;
      return tile === undefined ? [] : [{ path: join(dirname(pattern), candidate), tile }];
    });
    if (tiles.length > 0) return single && tiles.length === 1 ? [{ path: single }] : tiles;
  }
  return [];
}

function tileNumber(text: string): number | undefined {
  const pair = /^u(\d+)_v(\d+)$/.exec(text);
  if (pair) return FIRST_TILE + Number(pair[1]) - 1 + TILES_PER_ROW * (Number(pair[2]) - 1);
  return /^1\d{3}$/.test(text) ? Number(text) : undefined;
}
