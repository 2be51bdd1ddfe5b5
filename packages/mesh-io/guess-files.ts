// Finds the material file or image that plainly belongs to a mesh, where the mesh names none, or one that is not there.
import { basename, dirname, join } from 'node:path';
import { IMAGE_FOLDERS, namesIn } from './textures/find-file.js';

const IMAGE = /\.(jpe?g|png|webp|tiff?|avif|bmp|tga|exr|ktx2)$/i;
const MESH = /\.(obj|ply|gltf)(\.gz)?$/i;
const COLOUR_SUFFIX = /^(|0|tex(ture)?0?|material0|u[01]v[01](diffuse)?|diffuse|albedo|(base)?colou?r)$/;
const NOT_COLOUR =
  /norm|bump|rough|metal|spec|gloss|occl|displ|height|opacity|preview|thumb|screen|render|logo|[_-](n|nm|nrm|ao)\./i;

/** A file's name without its folders, extension, letter case or punctuation. */
export const essenceOf = (name: string): string =>
  basename(name.replaceAll('\\', '/'))
    .replace(/\.\w+"?(\.gz)?$/i, '')
    .normalize()
    .toLowerCase()
    .replace(/%20|[^\p{L}\d]/gu, '');

const only = (paths: string[]): string | undefined => (paths.length === 1 ? paths[0] : undefined);
const isAlone = (mesh: string): boolean =>
  namesIn(dirname(mesh)).filter((name) => MESH.test(name) && name[0] !== '.').length <= 1;

function filesIn(folder: string, kind: RegExp): string[] {
  return namesIn(folder).flatMap((name) => (kind.test(name) && name[0] !== '.' ? join(folder, name) : []));
}

/** Images beside the mesh, in its folders of images, or in those of the folder above, as some sites pack them. */
function imagesNear(mesh: string): string[] {
  const imageFolders = (folder: string): string[] =>
    namesIn(folder).flatMap((name) => (IMAGE_FOLDERS.includes(name.toLowerCase()) ? join(folder, name) : []));
  const own = [dirname(mesh), ...imageFolders(dirname(mesh))].flatMap((folder) => filesIn(folder, IMAGE));
  return own.length > 0 ? own : imageFolders(dirname(dirname(mesh))).flatMap((folder) => filesIn(folder, IMAGE));
}

/** The one named like the mesh, or like the name that it gives; or else the only one beside the only mesh. */
export function guessLibrary(mesh: string, named?: string): string | undefined {
  const libraries = filesIn(dirname(mesh), /\.mtl$/i);
  const wanted = [essenceOf(mesh), `${essenceOf(mesh)}obj`, named && essenceOf(named)];
  return libraries.find((path) => wanted.includes(essenceOf(path))) ?? (isAlone(mesh) ? only(libraries) : undefined);
}

export interface ImageClues {
  /** What the mesh calls it, if anything. The same name with another extension will do. */
  named?: string;
  /** Whether it is the mesh's only texture. If so, one named like the mesh will do, or the only one beside it. */
  sole: boolean;
}

export function guessImage(mesh: string, { named, sole }: ImageClues): string | undefined {
  const images = imagesNear(mesh);
  const renamed = named === undefined ? undefined : images.find((path) => essenceOf(path) === essenceOf(named));
  if (renamed || !sole) return renamed;
  const stem = essenceOf(mesh);
  const namesakes = images.filter(
    (path) => essenceOf(path).startsWith(stem) && COLOUR_SUFFIX.test(essenceOf(path).slice(stem.length)),
  );
  if (new Set(namesakes.map(essenceOf)).size === 1) return namesakes[0];
  return isAlone(mesh) ? only(images.filter((path) => !NOT_COLOUR.test(basename(path)))) : undefined;
}

/** `NAME_0.png`, `NAME_1.png` and so on, as Artec Studio writes them. */
export function numberedImages(mesh: string): string[] {
  const images = new Map(imagesNear(mesh).map((path) => [essenceOf(path), path]));
  const found: string[] = [];
  for (let next; (next = images.get(essenceOf(mesh) + found.length));) found.push(next);
  return found;
}
