import { MEGABYTE, type Run, type TaskKind } from '../../disk/index.js';
import { OpenFiles, TexelCache, TILES_PER_ROW, type TiledImage } from '../../mesh-io/index.js';
import {
  NO_PAINT,
  readMappedTriangles,
  type MappedTriangle,
  type Paint,
  type TextureMap,
} from '../../texture/index.js';
import { blendColours, drawOntoTargets, FragmentWriter, type DrawInput } from './fragments.js';
import type { Fragment, FragmentVisitor } from './projector.js';

/** What `readMappedTriangles` takes, with and without texture coordinates. */
const READER_BYTES = { textured: 30 * MEGABYTE, plain: 16 * MEGABYTE };

export interface ColourInput extends DrawInput {
  maps: TextureMap[][];
  /** Each image is known by its place in `images`, or is −1 if it could not be decoded. */
  paints: Paint<{ number: number }>[];
  images: TiledImage[];
}

/** Draws a part of a mesh file in the colours of its textures, or of its vertices where it has none. */
export const colourTask: TaskKind<ColourInput, Run[]> = {
  name: 'atlas.colour',
  module: import.meta.url,
  async run(input, { arena }) {
    const files = new OpenFiles();
    try {
      const writer = new FragmentWriter(input, arena);
      const visitor = new ColourShader(input.paints, new TexelCache(input.images, arena, files), writer);
      const readerBytes = input.maps.some(({ length }) => length > 0) ? READER_BYTES.textured : READER_BYTES.plain;
      await drawOntoTargets(input, { visitor, readerBytes, arena }, (projector) =>
        readMappedTriangles(input, arena, (triangle) => {
          visitor.triangle = triangle;
          projector.draw(triangle.positions, triangle.at);
        }),
      );
      return writer.finish();
    } finally {
      files.close();
    }
  },
};

class ColourShader implements FragmentVisitor {
  triangle!: MappedTriangle;
  private readonly place = new Float64Array(2);

  constructor(
    private readonly paints: ColourInput['paints'],
    private readonly texels: TexelCache,
    private readonly writer: FragmentWriter,
  ) {}

  visit({ sample, depthBits, source }: Fragment): void {
    const { triangle, writer } = this;
    blendColours(triangle.colours, 0, 1, source, writer.rgb);
    if (triangle.paint !== NO_PAINT) this.paint(this.paints[triangle.paint], source);
    writer.add(sample, depthBits[0]);
  }

  private paint({ images, wrap, fallback, modulates }: ColourInput['paints'][number], weights: Float64Array): void {
    const { place, texels } = this;
    const { uvs, repeats } = this.triangle;
    const { rgb } = this.writer;
    let tile = 0;
    for (let axis = 0; axis < 2; axis++) {
      const given = weights[0] * uvs[axis] + weights[1] * uvs[2 + axis] + weights[2] * uvs[4 + axis];
      // The triangle's v runs downward, and the cache's upward.
      const value = axis === 0 ? given : 1 - given;
      const repeat = repeats && wrap[axis] !== 'clamp' ? Math.floor(value) : 0;
      place[axis] = wrap[axis] === 'mirror' && repeat % 2 !== 0 ? 1 - (value - repeat) : value - repeat;
      tile += axis === 0 ? repeat : TILES_PER_ROW * repeat;
    }
    let image = 0;
    while (image < images.length && (images[image].udim ?? tile) !== tile) image++;
    if (image === images.length || images[image].number < 0) {
      for (let channel = 0; channel < 3; channel++) rgb[channel] = (fallback >> (8 * channel)) & 255;
      return;
    }
    texels.sample(images[image].number, place);
    for (let channel = 0; channel < 3; channel++)
      rgb[channel] = texels.rgb[channel] * (modulates ? rgb[channel] / 255 : 1);
  }
}
