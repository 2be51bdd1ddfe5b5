import { HAS_TEXTURE, STYLE_VALUE } from '../tables/layout.js';
import type { StyledBatch } from '../tables/polygons.js';
import { FIRST_TILE, TILES_PER_ROW, type Texture } from './texture.js';

const NO_TRANSFORM = [1, 1, 0, 0];
const mapping = new Float32Array(7);
const mappingWords = new Uint32Array(mapping.buffer);

/**
 * Puts each face's `MAPPING` at word `offset` of its corners' rows. Each tile of a UDIM set is a material of its
 * own.
 */
export function fillMapping(
  { count, styles, uvs, rows, layout }: StyledBatch,
  textures: readonly Texture[],
  offset: number,
): void {
  for (let face = 0; face < count; face++) {
    const texture = styles[face] & HAS_TEXTURE ? textures[styles[face] & STYLE_VALUE] : undefined;
    mapping.fill(0)[0] = NaN;
    if (texture) {
      const { images, transform = NO_TRANSFORM } = texture;
      let tile = FIRST_TILE;
      for (let axis = 0; axis < 2; axis++) {
        const at = 9 * face + axis;
        const centre = ((uvs[at] + uvs[at + 3] + uvs[at + 6]) / 3) * transform[axis] + transform[2 + axis];
        const start = images[0].tile === undefined ? 0 : Math.floor(centre);
        for (let corner = 0; corner < 3; corner++)
          mapping[1 + 2 * corner + axis] = uvs[at + 3 * corner] * transform[axis] + transform[2 + axis] - start;
        tile += axis === 0 ? start : start * TILES_PER_ROW;
      }
      for (const image of images) if ((image.tile ?? tile) === tile) mapping[0] = image.material ?? NaN;
    }
    for (let row = 3 * face; row < 3 * face + 3; row++)
      for (let word = 0; word < mapping.length; word++) rows[row * layout.words + offset + word] = mappingWords[word];
  }
}
