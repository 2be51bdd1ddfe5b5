import type { Arena } from '../disk/index.js';
import type { PictureSize } from '../sheets/index.js';
import { encodeCanvas, type Canvas, type Steps } from './jpeg-encoder.js';
import type { TextureSampler } from './sampler.js';

const GREY = 0x808080;
const BLOCK = 8;
/** Texels this far outside a rim are sampled on its surface, continued. Bilinear filtering reads them. */
const FRINGE = 1.5;
/** A texel on an edge must not slip between its two triangles. */
const SLACK = 1e-6;
/** Its texels have been through JPEG once already, so it gets finer steps than any sheet. */
const STEPS: Steps = { first: 3, growth: 0.3 };

/** Its arrays lie in the sampler's arena. */
export interface ProjectedMesh {
  /** Of the sheets. `points` are in its texels, from the texture's origin. */
  level: number;
  points: Float64Array;
  /** `red | green << 8 | blue << 16` for each vertex. They show where the sheets are plain. */
  colours: Uint32Array;
  corners: Uint32Array;
  /** Four numbers to a triangle, of which the first three are its unit normal. */
  facets: Float64Array;
}

/** A rectangle of the sheets' grid, as seen along an axis, and its place in the picture. */
export interface Projection extends PictureSize {
  /** u and v run along the two axes after this one. */
  axis: number;
  /** The least u and v, in whole texels. */
  u: number;
  v: number;
  left: number;
  top: number;
}

/**
 * A picture that is painted from a model's sheets, a piece of a mesh at a time. Where a piece is seen along the same
 * axis as its patches, their texels are copied without blur.
 *
 * @example
 * const picture = new ProjectedPicture(sampler, { ...mesh, width: 64, height: 64 }, arena);
 * await picture.paint({ axis: 2, u: 0, v: 0, left: 0, top: 0, width: 64, height: 64 }, { triangles, rim });
 * writeFileSync('top.jpg', picture.toJpeg());
 */
export class ProjectedPicture {
  /** It is rounded up to whole blocks of the JPEG. */
  readonly size: PictureSize;
  private readonly canvas: Canvas;

  constructor(
    private readonly sampler: TextureSampler,
    { level, points, colours, corners, facets, ...least }: ProjectedMesh & PictureSize,
    private readonly arena: Arena,
  ) {
    const [width, height] = [least.width, least.height].map((side) => BLOCK * Math.ceil(side / BLOCK));
    this.size = { width, height };
    this.canvas = { width, height, pixels: arena.uint32(width * height).fill(GREY) };
    const [places, rgb, triangles, normals] = [points, colours, corners, facets].map((array) => array.byteOffset);
    sampler.kernel.setProjectedMesh(places, rgb, triangles, normals, level);
  }

  /**
   * Fills a rectangle from some triangles, which must keep 2 texels clear of its sides. `rim` has those of them that
   * lack a neighbour. Both lists lie in the arena.
   */
  async paint(
    { axis, u, v, left, top, width, height }: Projection,
    { triangles, rim }: { triangles: Uint32Array; rim: Uint32Array },
  ): Promise<void> {
    const { sampler, canvas } = this;
    const { kernel } = sampler;
    const corner = canvas.pixels.byteOffset + 4 * (left + canvas.width * top);
    kernel.setProjection(axis, u, v, corner, canvas.width);
    for (const list of [triangles, rim]) {
      const fringe = list === rim ? FRINGE : SLACK;
      let done = 0;
      while ((done += kernel.projectTriangles(list.byteOffset + 4 * done, list.length - done, fringe)) < list.length)
        await sampler.load();
    }
    kernel.spreadColours(corner, width, height);
  }

  /** The file lies in the arena. Nothing can be painted afterwards. */
  toJpeg(): Uint8Array {
    return encodeCanvas(this.sampler.kernel, this.canvas, STEPS, this.arena);
  }
}
