import { packColour } from '../colour.js';
import type { SoupWriter } from '../tables/soup-writer.js';
import type { FieldPainter } from './field-painter.js';
import { COLOUR_AT, MOST_POINTS, POINT_SIZE, Subdivider, UV_AT, type SubdivisionVisitor } from './subdivider.js';
import type { TexelCache } from './texel-cache.js';
import { FIRST_TILE, TILES_PER_ROW, type Texture } from './texture.js';

/** Exporters round coordinates on an image's edge to a little beyond it. */
const EDGE_SLACK = 0.01;

/** A texture whose images are decoded. Each is known by its number in the `TexelCache`. */
export type DecodedTexture = Omit<Texture, 'images'> & { images: { number: number; tile?: number }[] };

/** Subdivides triangles, colours each point from a texture or the corners, and writes the result. */
export class Painter implements SubdivisionVisitor {
  readonly subdivider: Subdivider;
  /** The vertex that each of the subdivider's points became. */
  private readonly vertexOf = new Uint32Array(MOST_POINTS);
  /** Along u and v: the repeat of the image that holds the whole triangle, or NaN if it spans several. */
  private readonly repeat = new Float64Array(2);
  private readonly place = new Float64Array(2);
  private texture?: DecodedTexture;

  constructor(
    longest: number | undefined,
    private readonly texels: TexelCache,
    private readonly soup: SoupWriter,
    private readonly fields?: FieldPainter,
  ) {
    this.subdivider = new Subdivider(longest, Infinity, this);
  }

  /** Paints the triangle that the subdivider has loaded. */
  paint(texture: DecodedTexture | undefined): void {
    const { points } = this.subdivider;
    const transform = texture?.transform;
    this.texture = texture;
    for (let axis = 0; texture && axis < 2; axis++) {
      for (let at = UV_AT + axis; transform && at < 3 * POINT_SIZE; at += POINT_SIZE)
        points[at] = points[at] * transform[axis] + transform[2 + axis];
      const a = points[UV_AT + axis],
        b = points[POINT_SIZE + UV_AT + axis],
        c = points[2 * POINT_SIZE + UV_AT + axis];
      const repeat = Math.floor((a + b + c) / 3);
      // Otherwise a corner at exactly 1 would take its colour from the far side of the image.
      const within = Math.min(a, b, c) >= repeat - EDGE_SLACK && Math.max(a, b, c) <= repeat + 1 + EDGE_SLACK;
      this.repeat[axis] = texture.wrap[axis] === 'clamp' ? 0 : within ? repeat : NaN;
    }
    this.subdivider.subdivide(texture !== undefined);
  }

  point(number: number, from: number, to: number): void {
    this.fields?.paint(number, from, to);
    const { points } = this.subdivider;
    const at = number * POINT_SIZE;
    const colour = this.texture
      ? this.sample(this.texture, at)
      : packColour(points[at + COLOUR_AT], points[at + COLOUR_AT + 1], points[at + COLOUR_AT + 2], 255);
    this.vertexOf[number] = this.soup.numberOf(points, at, colour);
  }

  triangle(a: number, b: number, c: number): void {
    const { tables } = this.soup;
    tables.corners[0] = this.vertexOf[a];
    tables.corners[1] = this.vertexOf[b];
    tables.corners[2] = this.vertexOf[c];
    tables.addPolygon(3, 0);
  }

  private sample({ images, wrap, fallback, modulates }: DecodedTexture, at: number): number {
    const {
      place,
      texels,
      subdivider: { points },
    } = this;
    let tile = FIRST_TILE;
    for (let axis = 0; axis < 2; axis++) {
      const coordinate = points[at + UV_AT + axis];
      if (!Number.isFinite(coordinate)) return fallback;
      const repeat = Number.isNaN(this.repeat[axis]) ? Math.floor(coordinate) : this.repeat[axis];
      place[axis] = wrap[axis] === 'mirror' && repeat % 2 !== 0 ? 1 - (coordinate - repeat) : coordinate - repeat;
      tile += axis === 0 ? repeat : repeat * TILES_PER_ROW;
    }
    let image = 0;
    while (image < images.length && (images[image].tile ?? tile) !== tile) image++;
    if (image === images.length) return fallback;
    texels.sample(images[image].number, place);
    const { rgb } = texels;
    for (let channel = 0; modulates && channel < 3; channel++) rgb[channel] *= points[at + COLOUR_AT + channel] / 255;
    return packColour(rgb[0], rgb[1], rgb[2], 255);
  }
}
