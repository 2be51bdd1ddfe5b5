import { colourSchema } from '../attributes/index.js';
import type { Arena } from '../disk/index.js';
import { HAS_TEXTURE, readPiece, STYLE_VALUE, TILES_PER_ROW } from '../mesh-io/index.js';
import type { ImageSize, MeshPart, StyledBatch } from '../mesh-io/index.js';
import type { TextureMap } from './paints.js';

export const NO_PAINT = -1;
/** Sizes of texels are counted in grades, this many to a doubling. */
export const GRADES_PER_DOUBLING = 16;
/** Exporters round coordinates on an image's edge to a little beyond it. */
const EDGE_SLACK = 0.01;
/** A stretched texel counts as this many times its short side, so that the mild stretch of any atlas is ignored. */
const STRETCH_IGNORED = 1.2;
/** Nor does it count as less than this share of its mean side. More stretch than that is a sliver's. */
const LEAST_SHARE_OF_SIDE = 1 / 4;

/** A triangle of a part, and how its texture lies on it. One object is reused for all. */
export class MappedTriangle {
  /** Its place in the part. */
  number = -1;
  /** Its nine coordinates start at `at`. */
  positions: Float64Array = new Float64Array();
  at = 0;
  readonly colours = new Uint32Array(3);
  area = 0;
  paint = NO_PAINT;
  /** u and v of each corner, rightward and downward. */
  readonly uvs = new Float64Array(6);
  /** Whether it spans several repeats or UDIM tiles. If not, `uvs` run from 0 to 1. */
  repeats = false;
  /** How many of the source's texels it covers. If none, it has no grade. */
  texels = 0;
  /** `floor(GRADES_PER_DOUBLING × log₂(side of those texels on the model))` */
  grade = 0;
  /** Along u and v: the repeat of the image that holds the whole triangle, or NaN if it spans several. */
  private readonly repeat = new Float64Array(2);

  /** Returns false if a corner is not finite. */
  load(batch: StyledBatch, index: number, maps: readonly TextureMap[]): boolean {
    const { positions, rows, styles } = batch;
    this.number++;
    this.positions = positions;
    this.at = 9 * index;
    let zero = 0;
    for (let at = 9 * index; at < 9 * index + 9; at++) zero += 0 * positions[at];
    if (zero !== 0) return false;
    for (let corner = 0; corner < 3; corner++) this.colours[corner] = rows[3 * index + corner];
    this.paint = NO_PAINT;
    this.repeats = false;
    const map = styles[index] & HAS_TEXTURE ? maps[styles[index] & STYLE_VALUE] : undefined;
    const image = map && this.loadCoordinates(batch.uvs, map) ? this.choosePaint(map) : undefined;
    if (map && !image) this.colours.fill(map.fallback);
    if (!image) this.uvs.fill(0);
    this.measure(image);
    return true;
  }

  private loadCoordinates(given: Float64Array, { transform, wrap }: TextureMap): boolean {
    const { uvs, repeat } = this;
    for (let axis = 0; axis < 2; axis++) {
      const scale = transform ? transform[axis] : 1;
      const shift = transform ? transform[2 + axis] : 0;
      const a = (uvs[axis] = given[this.at + axis] * scale + shift);
      const b = (uvs[2 + axis] = given[this.at + 3 + axis] * scale + shift);
      const c = (uvs[4 + axis] = given[this.at + 6 + axis] * scale + shift);
      if (!Number.isFinite(Math.fround(a) + Math.fround(b) + Math.fround(c))) return false;
      const middle = wrap[axis] === 'clamp' ? 0 : Math.floor((a + b + c) / 3);
      const within = Math.min(a, b, c) >= middle - EDGE_SLACK && Math.max(a, b, c) <= middle + 1 + EDGE_SLACK;
      repeat[axis] = within || wrap[axis] === 'clamp' ? middle : NaN;
    }
    return true;
  }

  /** Also brings `uvs` near zero, where 32-bit floats hold them best, and turns v downward. */
  private choosePaint({ images, firstPaint, wrap }: TextureMap): ImageSize | undefined {
    const { uvs, repeat } = this;
    const isUdimSet = images[0]?.udim !== undefined;
    this.repeats = Number.isNaN(repeat[0] + repeat[1]);
    const tile = repeat[0] + TILES_PER_ROW * repeat[1];
    let image = 0;
    while (!this.repeats && image < images.length && (images[image].udim ?? tile) !== tile) image++;
    if (image === images.length) return undefined;
    this.paint = firstPaint + (this.repeats && isUdimSet ? images.length : image);
    for (let axis = 0; axis < 2; axis++) {
      // An even number of repeats leaves mirroring as it was.
      const even = isUdimSet || wrap[axis] === 'clamp' ? 0 : 2 * Math.floor(uvs[axis] / 2);
      const shift = this.repeats ? even : repeat[axis];
      const mirrored = !this.repeats && wrap[axis] === 'mirror' && shift % 2 !== 0;
      const flipped = mirrored !== (axis === 1);
      for (let at = axis; at < 6; at += 2) uvs[at] = flipped ? 1 - (uvs[at] - shift) : uvs[at] - shift;
    }
    return images[image];
  }

  private measure(image: ImageSize | undefined): void {
    const { positions: p, at, uvs } = this;
    // The dot products of two edges on the model, and then in the image.
    let aa = 0;
    let ab = 0;
    let bb = 0;
    for (let axis = at; axis < at + 3; axis++) {
      const a = p[axis + 3] - p[axis];
      const b = p[axis + 6] - p[axis];
      aa += a * a;
      ab += a * b;
      bb += b * b;
    }
    const determinant = aa * bb - ab * ab;
    this.area = determinant > 0 ? Math.sqrt(determinant) / 2 : 0;
    this.texels = 0;
    if (!image || this.area === 0) return;
    const ax = (uvs[2] - uvs[0]) * image.width;
    const ay = (uvs[3] - uvs[1]) * image.height;
    const bx = (uvs[4] - uvs[0]) * image.width;
    const by = (uvs[5] - uvs[1]) * image.height;
    const texels = Math.abs(ax * by - ay * bx) / 2;
    // Texels per unit of length, squared: the mean and the largest eigenvalue of JᵀJ, for the map J to the image.
    const mean = texels / this.area;
    const halfTrace =
      ((ax * ax + ay * ay) * bb - 2 * (ax * bx + ay * by) * ab + (bx * bx + by * by) * aa) / (2 * determinant);
    const largest = halfTrace + Math.sqrt(Math.max(0, halfTrace * halfTrace - mean * mean));
    const density = Math.min(Math.max(mean, largest / STRETCH_IGNORED ** 2), mean / LEAST_SHARE_OF_SIDE ** 2);
    if (!(density > 0 && density < Infinity)) return;
    this.texels = texels;
    this.grade = Math.floor((-GRADES_PER_DOUBLING / 2) * Math.log2(density));
  }
}

/** Visits a part's finite triangles. `maps` are those of each of its pieces. It takes 30 MB of the arena. */
export async function readMappedTriangles(
  { part, maps }: { part: MeshPart; maps: TextureMap[][] },
  arena: Arena,
  visit: (triangle: MappedTriangle) => void,
): Promise<void> {
  const triangle = new MappedTriangle();
  for (const [index, piece] of part.pieces.entries()) {
    await readPiece(piece, { schema: colourSchema(true), uvs: maps[index].length > 0 }, arena, (batch) => {
      for (let i = 0; i < batch.count; i++) if (triangle.load(batch, i, maps[index])) visit(triangle);
    });
  }
}
