import { withFileReader } from '../../disk/index.js';
import { toLinear } from '../colour.js';
import type { OutputMaterial } from '../mesh-writer.js';

const UNLIT = 'KHR_materials_unlit';
const WRAP_CODES = { repeat: 10497, clamp: 33071, mirror: 33648 };
const [LINEAR_FILTER, MIPMAP_FILTER] = [9729, 9987];

/** The images of some materials, each once. */
export const imagesOf = (materials: readonly OutputMaterial[]): string[] => [
  ...new Set(materials.flatMap(({ colourImage, normalImage }) => [colourImage ?? [], normalImage ?? []].flat())),
];

export const imageTypeOf = (path: string): 'jpeg' | 'png' =>
  withFileReader(path, (reader) => reader.read(new Uint8Array(1)))[0] === 0xff ? 'jpeg' : 'png';

/** The `materials` of a glTF file, and what they refer to. Its `images` must be in the order of `imagesOf`. */
export function describeMaterials(materials: readonly OutputMaterial[]): object {
  const sources = new Map(imagesOf(materials).map((path, index) => [path, index]));
  const [textures, samplers]: object[][] = [[], []];
  const described = materials.map(({ colourImage, normalImage, colour, wrap = ['clamp', 'clamp'], unlit }) => {
    const [wrapS, wrapT] = wrap.map((name) => WRAP_CODES[name]);
    if (colourImage ?? normalImage) samplers.push({ magFilter: LINEAR_FILTER, minFilter: MIPMAP_FILTER, wrapS, wrapT });
    const textureOf = (path?: string): object | undefined =>
      path === undefined
        ? undefined
        : { index: textures.push({ source: sources.get(path), sampler: samplers.length - 1 }) - 1 };
    const factor =
      colour === undefined || colourImage
        ? undefined
        : [...[0, 8, 16].map((shift) => toLinear(((colour >> shift) & 255) / 255)), 1];
    return {
      // The default material is a metal, which would look black.
      pbrMetallicRoughness: {
        baseColorFactor: factor,
        baseColorTexture: textureOf(colourImage),
        metallicFactor: 0,
        roughnessFactor: 0.8,
      },
      normalTexture: textureOf(normalImage),
      doubleSided: true,
      extensions: unlit ? { [UNLIT]: {} } : undefined,
    };
  });
  return {
    materials: described,
    ...(textures.length > 0 && { textures, samplers }),
    ...(materials.some(({ unlit }) => unlit) && { extensionsUsed: [UNLIT] }),
  };
}
