// A paint is an image and the way in which a material applies it. They are numbered through the whole mesh.
import { FIRST_TILE, texturesOf, type Image, type ImageSize, type MeshPart } from '../mesh-io/index.js';
import type { Texture, Wrap } from '../mesh-io/index.js';

/** In the order of the kernel's numbers for them. */
export const WRAPS: readonly Wrap[] = ['repeat', 'clamp', 'mirror'];

export interface Paint<Picture = Image> extends Pick<Texture, 'wrap' | 'fallback' | 'modulates'> {
  /** One image, or for triangles that span several tiles of a UDIM set, all of those. */
  images: (Picture & { udim?: number })[];
}

/** What turns the texture coordinates of a piece's faces into a paint and a place in it. */
export interface TextureMap extends Pick<Texture, 'wrap' | 'fallback' | 'transform'> {
  /** Those that can be read. `udim` is `u + 10v` of the tile that one covers. */
  images: (ImageSize & { udim?: number })[];
  /** That of the first image. The others follow, and then the paint of the whole UDIM set. */
  firstPaint: number;
}

export interface Palette {
  paints: Paint[];
  /** By file, and then by the texture's number in it. */
  maps: Map<number, TextureMap[]>;
}

export const allTextures = (parts: readonly MeshPart[]): Map<number, Texture[]> =>
  new Map(parts.flatMap(({ pieces }) => pieces.map((piece) => [piece.file, texturesOf(piece)])));

export function makePalette(textures: Map<number, Texture[]>, readable: Map<string, Image>): Palette {
  const paints: Paint[] = [];
  const mapOf = ({ images: files, wrap, fallback, transform, modulates }: Texture): TextureMap => {
    const images = files.flatMap(({ path, tile }) => {
      const image = readable.get(path);
      return image ? [{ ...image, udim: tile === undefined ? undefined : tile - FIRST_TILE }] : [];
    });
    const firstPaint = paints.length;
    for (const image of images) paints.push({ images: [{ ...image, udim: undefined }], wrap, fallback, modulates });
    if (images[0]?.udim !== undefined) paints.push({ images, wrap, fallback, modulates });
    const sizes = images.map(({ width, height, udim }) => ({ width, height, udim }));
    return { images: sizes, firstPaint, wrap, fallback, transform };
  };
  return { paints, maps: new Map([...textures].map(([file, list]) => [file, list.map(mapOf)])) };
}

/** For each of a part's pieces. */
export const mapsOf = ({ pieces }: MeshPart, { maps }: Palette): TextureMap[][] =>
  pieces.map(({ file }) => maps.get(file) ?? []);
