// What colours each primitive: its material's factor and texture, and its vertex colours.
import { packColour, toSrgb } from '../colour.js';
import type { Wrap } from '../textures/texture.js';
import { textureInfo, type GltfDocument, type Material, type TextureInfo } from './document.js';
import type { Placement } from './scene.js';

export const WHITE = [1, 1, 1];
const WRAPS: Record<number, Wrap> = { 33071: 'clamp', 33648: 'mirror' };

export const packLinear = (red: number, green: number, blue: number): number =>
  packColour(toSrgb(red), toSrgb(green), toSrgb(blue), 1);
export const isWhite = (factor: number[]): boolean => WHITE.every((one, channel) => factor[channel] === one);
const isBlack = (factor: number[]): boolean => factor.slice(0, 3).every((channel) => channel === 0);

export interface Look {
  /** Linear. */
  factor: number[];
  info?: TextureInfo;
}

/** Photogrammetry programs that want no shading put the photograph in the emissive slot, over a black base colour. */
export function lookOf(material: Material | undefined): Look {
  const { pbrMetallicRoughness: metallic, extensions, emissiveFactor = [0, 0, 0], emissiveTexture } = material ?? {};
  const older = extensions?.KHR_materials_pbrSpecularGlossiness;
  const factor = (older ? older.diffuseFactor : metallic?.baseColorFactor) ?? WHITE;
  const uniforms = Object.values(extensions?.KHR_techniques_webgl?.values ?? {});
  const info =
    older?.diffuseTexture ??
    metallic?.baseColorTexture ??
    uniforms.flatMap((value) => textureInfo.safeParse(value).data ?? [])[0];
  if (emissiveTexture && (!info || isBlack(factor)))
    return { factor: isBlack(emissiveFactor) ? WHITE : emissiveFactor, info: emissiveTexture };
  return isBlack(factor) ? { factor: emissiveFactor } : { factor, info };
}

export const materialOf = (document: GltfDocument, { primitive, path }: Placement): Material | undefined =>
  primitive.material === undefined ? undefined : document.get('materials', primitive.material, `${path}.material`);

/** A texture as one primitive uses it. */
export interface TextureUse {
  /** The same for primitives that can share one texture. */
  key: string;
  image: number;
  wrap: [Wrap, Wrap];
  /** Whether the image is multiplied by the vertices' colours, into which the factor goes. */
  modulates: boolean;
  fallback: number;
  /** The name of the attribute with its coordinates. */
  coordinates: string;
}

/** The image of a texture. KTX2 is lossier than a fallback beside it, so it comes last. */
export function imageOf({ json }: GltfDocument, { index }: TextureInfo): number | undefined {
  const { source, extensions: others } = json.textures[index] ?? {};
  return (
    others?.EXT_texture_avif?.source ?? others?.EXT_texture_webp?.source ?? source ?? others?.KHR_texture_basisu?.source
  );
}

export function textureUseOf(document: GltfDocument, placement: Placement): TextureUse | undefined {
  const { attributes, material } = placement.primitive;
  const { factor, info } = lookOf(materialOf(document, placement));
  if (!info) return undefined;
  const { sampler = -1 } = document.get('textures', info.index, `the texture index in materials[${material}]`);
  const image = imageOf(document, info);
  const coordinates = `TEXCOORD_${info.extensions?.KHR_texture_transform?.texCoord ?? info.texCoord}`;
  if (image === undefined || attributes[coordinates] === undefined) return undefined;
  document.get('images', image, `textures[${info.index}].source`);
  const { wrapS = 0, wrapT = 0 } = document.json.samplers[sampler] ?? {};
  const modulates = attributes.COLOR_0 !== undefined || !isWhite(factor);
  return {
    key: `${material} ${modulates}`,
    image,
    wrap: [WRAPS[wrapS] ?? 'repeat', WRAPS[wrapT] ?? 'repeat'],
    modulates,
    fallback: packLinear(factor[0], factor[1], factor[2]),
    coordinates,
  };
}
