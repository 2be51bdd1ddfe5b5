// The material file and the images that go beside a textured OBJ.
import { chmodSync, copyFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import type { Job } from '../../disk/index.js';
import type { MeshTarget, OutputMaterial } from '../mesh-writer.js';
import { imagesOf, imageTypeOf } from './glb-materials.js';

const WHITE = 0xffffff;

/** `number` is the number of materials for the faces that have none. */
export const materialName = (number: number): string => `material_${number}`;

/**
 * For an OBJ, writes `NAME.mtl` and the images as outputs of the job, and returns a target that names them. Blanks in
 * the name become underscores, since many readers stop at a blank. Other formats need nothing beside them.
 */
export function stageMaterials(
  job: Job,
  output: string,
  target: MeshTarget,
  materials: readonly OutputMaterial[],
): MeshTarget {
  if (target.format !== 'obj') return target;
  const stem = basename(output, extname(output)).replace(/^-|[\s#\p{Cc}]/gu, '_');
  const stage = (name: string): string => job.stage(join(dirname(output), name));
  const names = new Map(
    imagesOf(materials).map((path, index) => [path, `${stem}_${index}.${imageTypeOf(path) === 'png' ? 'png' : 'jpg'}`]),
  );
  const lines = [...materials, {}].flatMap(
    ({ colourImage, normalImage, colour = WHITE, modulates }: OutputMaterial, number) => {
      const factor = colourImage && !modulates ? WHITE : colour;
      return [
        `newmtl ${materialName(number)}`,
        `Kd ${[0, 8, 16].map((shift) => Number((((factor >> shift) & 255) / 255).toFixed(4))).join(' ')}`,
        'Ks 0 0 0',
        ...(colourImage ? [`map_Kd ${names.get(colourImage)}`] : []),
        // Blender reads the first as a normal map, and three.js the second.
        ...(normalImage ? [`map_Bump ${names.get(normalImage)}`, `norm ${names.get(normalImage)}`] : []),
        '',
      ];
    },
  );
  // Clamping is left out too, as many readers take MTL's option for the image's name. It seldom shows.
  if (materials.some(({ wrap }) => wrap?.includes('mirror')))
    job.warn('OBJ cannot mirror a texture as it repeats: write GLB to keep that');
  const library = stage(`${stem}.mtl`);
  writeFileSync(library, lines.join('\n'));
  for (const [path, name] of names) {
    copyFileSync(path, stage(name));
    // A copy has its source's mode, which may be read-only.
    chmodSync(stage(name), statSync(library).mode);
  }
  return { ...target, library: `${stem}.mtl` };
}
