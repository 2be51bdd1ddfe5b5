// Chooses what colours the faces of each material of an OBJ file.
import { basename } from 'node:path';
import { NEUTRAL } from '../colour.js';
import { essenceOf } from '../guess-files.js';
import { HAS_COLOUR, HAS_TEXTURE } from '../tables/layout.js';
import type { Texture } from '../textures/texture.js';
import type { Opening } from './format.js';
import { readMaterials, type Material } from './mtl.js';
import type { ObjTally, Styles } from './obj-parser.js';

export interface ObjStyles {
  byName: Map<string, Styles>;
  /** For faces before any `usemtl`. */
  first: Styles;
  textures: Texture[];
}

type Finder = Pick<Opening, 'file' | 'textures' | 'notes' | 'find' | 'findImages' | 'guessImages' | 'warn'>;

/** The material of that name, or the one that is plainly meant. `undefined` stands for a file with no `usemtl`. */
function materialMeant(
  name: string | undefined,
  materials: Map<string, Material>,
  sole: boolean,
  { warn }: Finder,
): Material {
  const exact = name === undefined ? undefined : materials.get(name);
  if (exact || materials.size === 0) return exact ?? {};
  const names = [...materials.keys()];
  const textured = names.filter((other) => materials.get(other)?.map);
  const [meant, rival] =
    [
      names.filter((other) => name !== undefined && essenceOf(`${other}.x`) === essenceOf(`${name}.x`)),
      sole ? textured : [],
      sole && name !== undefined ? names : [],
    ].find(({ length }) => length > 0) ?? [];
  const fault = name === undefined ? 'no usemtl line names a material' : `the material ${name} is not defined`;
  if (meant !== undefined && rival === undefined) warn(`${fault}, so the material ${meant} was taken`);
  else if (name === undefined ? textured.length > 0 : !/^(|\(null\)|none|default)$/i.test(name))
    warn(`${fault}, so its faces get a plain colour`);
  return (rival === undefined && materials.get(meant)) || {};
}

/** A texture wins over vertex colours, and those over a material's: writers of either often add a grey material. */
export function chooseStyles(tallies: ObjTally[], opening: Finder): ObjStyles {
  const names = [...new Set(tallies.flatMap((tally) => tally.materials))];
  const libraries = [...new Set(tallies.flatMap((tally) => tally.libraries))].filter(Boolean);
  const mapsWanted = opening.textures && tallies.some(({ uvs }) => uvs > 0);
  const vertexColours = tallies.some(({ coloured, painted }) => coloured || painted > 0);
  const materials = readMaterials(libraries, names.length > 0 || mapsWanted, opening);
  const used = (names.length > 0 ? names : [undefined]).map((name) =>
    materialMeant(name, materials, names.length <= 1, opening),
  );
  const maps = new Set(used.flatMap(({ map }) => map?.name ?? []));
  const unnamed = mapsWanted && maps.size === 0 && used.length === 1 && !vertexColours ? opening.guessImages() : [];
  const textures: Texture[] = [];
  const styles = used.map(({ colour, map, otherMaps = [] }): Styles => {
    // Black under a texture is a placeholder.
    const shown = map && colour === 0 ? undefined : colour;
    const plain = shown === undefined || vertexColours ? 0 : HAS_COLOUR | shown;
    const images = map && mapsWanted ? opening.findImages(map.library, map.name, maps.size === 1) : unnamed;
    if (opening.textures) opening.notes.skip(...otherMaps.map((keyword) => `the materials' ${keyword}`));
    if (map && opening.textures && !mapsWanted)
      opening.notes.skip(`the texture ${basename(map.name)}, as there are no texture coordinates`);
    if (images.length === 0) return [plain, plain];
    textures.push({
      images,
      wrap: map?.wrap ?? ['repeat', 'repeat'],
      transform: map?.transform,
      fallback: shown ?? NEUTRAL,
    });
    return [HAS_TEXTURE | (textures.length - 1), plain];
  });
  if (mapsWanted && maps.size + textures.length === 0 && libraries.length === 0) opening.notes.skipUvs();
  return {
    byName: new Map(names.map((name, index) => [name, styles[index]])),
    first: names.length === 0 ? styles[0] : [0, 0],
    textures,
  };
}
