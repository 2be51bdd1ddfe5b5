// Keeps an input's textures as they are: as materials, and as a `MAPPING` in the rows of its faces.
import type { Job } from '../../disk/index.js';
import type { OutputMaterial } from '../mesh-writer.js';
import { isIndexed, texturesOf, type Piece } from '../source.js';
import { portableImages, sizeImages } from './images.js';

/** Returns the files with a material number on each of their images, and the materials, each once. */
export async function numberMaterials(
  files: Piece[],
  job: Job,
): Promise<{ files: Piece[]; materials: OutputMaterial[] }> {
  const images = await sizeImages(
    files.flatMap(texturesOf).flatMap((texture) => texture.images),
    job,
    { decoding: false },
  );
  const paths = await portableImages([...images.values()], job);
  const numbers = new Map<string, number>();
  const materials: OutputMaterial[] = [];
  const numberOf = (material: OutputMaterial): number => {
    const key = JSON.stringify(material);
    if (!numbers.has(key)) numbers.set(key, materials.push(material) - 1);
    return numbers.get(key) ?? 0;
  };
  const numbered = files.map((file): Piece => {
    const textures = texturesOf(file).map((texture) => {
      const { fallback: colour, wrap, modulates } = texture;
      const withMaterials = texture.images.map((image) => {
        const colourImage = paths.get(image.path);
        // Vertex colours that modulate an image hold the material's colour already.
        const own = colourImage ? { colourImage, colour, wrap, modulates, unlit: true } : modulates ? {} : { colour };
        return { ...image, material: numberOf(own) };
      });
      return { ...texture, images: withMaterials };
    });
    return isIndexed(file) ? { ...file, textures } : file;
  });
  return { files: numbered, materials };
}
