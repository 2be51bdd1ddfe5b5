// Parsers turn what cannot be read in place into tables in scratch. Records start in the shortest layout. The first
// vertex with a colour, or face with a style or texture, starts a new segment or block in a longer one.
import type { Schema } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { fullValueFor, NEUTRAL, OVERSHOOT, packColour } from '../colour.js';
import { BLOCK_TRIANGLES } from '../source.js';
import {
  CONTINUES_POLYGON,
  HAS_COLOUR,
  HAS_TEXTURE,
  MOST_CORNERS,
  type FaceBlock,
  type FaceLayout,
  type Slot,
  type VertexLayout,
  type VertexSegment,
} from './layout.js';
import { FieldStage } from './field-stage.js';
import { RecordFile } from './record-file.js';
import { Scalar } from './scalar.js';

export const NO_COLOUR = -1;

const slots = (start: number, step: number, type: Scalar, length = 3): Slot[] =>
  Array.from({ length }, (_, index) => [start + index * step, type]);

const PLAIN_VERTEX: VertexLayout = { stride: 24, position: slots(0, 8, Scalar.Float64) };
const COLOURED_VERTEX: VertexLayout = {
  ...PLAIN_VERTEX,
  stride: 28,
  colour: { channels: slots(24, 1, Scalar.Uint8), full: 255 },
};
const UV: VertexLayout = { stride: 8, position: slots(0, 4, Scalar.Float32, 2) };
const PLAIN_FACE: FaceLayout = { stride: 12, vertices: 0 };
const STYLED_FACE: FaceLayout = { stride: 16, vertices: 0, style: 12 };
const TEXTURED_FACE: FaceLayout = { stride: 28, vertices: 0, style: 12, uvs: 16 };

/** The value that stands for full intensity in a colour channel: 1, 255 or 65,535, say. */
export interface FullValues {
  vertex: number;
  face: number;
}

/** Thrown at a colour that shows the full values to be too low. The file is then parsed again with these. */
export class ColourScaleRaised extends Error {
  constructor(readonly full: FullValues) {
    super('a colour is beyond its assumed scale');
  }
}

export interface WrittenTables {
  vertices: VertexSegment[];
  uvs: VertexSegment[];
  blocks: FaceBlock[];
  faceColours: boolean;
  /** Fields that had values beyond their declared types. */
  widened?: Schema;
}

export class TableWriter {
  /** The vertex numbers of the polygon that `addPolygon` will add. */
  readonly corners: Uint32Array;
  /** Its texture coordinates' numbers, if its style has a texture. */
  readonly uvCorners: Uint32Array;
  /** The values that the next vertex and the next polygon will get. */
  vertexFields = new FieldStage();
  faceFields = new FieldStage();
  vertexCount = 0;
  uvCount = 0;
  private readonly vertexFile: RecordFile;
  private readonly uvFile: RecordFile;
  private readonly faceFile: RecordFile;
  private readonly blocks: FaceBlock[] = [];
  private plainVertices = 0;
  private faceLayout = PLAIN_FACE;
  private trianglesInBlock = 0;
  private stylesSeen = 0;

  /** The files' names start with `prefix`. */
  constructor(
    readonly prefix: string,
    arena: Arena,
    private readonly full: FullValues = { vertex: 1, face: 1 },
  ) {
    this.corners = arena.uint32(MOST_CORNERS);
    this.uvCorners = arena.uint32(MOST_CORNERS);
    this.vertexFile = new RecordFile(`${prefix}.vertices`, arena);
    this.uvFile = new RecordFile(`${prefix}.uvs`, arena);
    this.faceFile = new RecordFile(`${prefix}.faces`, arena);
  }

  /** Gives every record these fields. Call it before adding any. */
  useFields(fields: Schema): void {
    this.vertexFields = new FieldStage(fields.filter(({ per }) => per === 'vertex'));
    this.faceFields = new FieldStage(fields.filter(({ per }) => per === 'face'));
  }

  /** Packs the three channels from `values[at]`, or throws `ColourScaleRaised` if they are beyond the scale. */
  colourOf(values: Float64Array, at: number, owner: keyof FullValues): number {
    const full = owner === 'face' ? this.full.face : this.full.vertex;
    const brightest = Math.max(values[at], values[at + 1], values[at + 2]);
    if (brightest > full * OVERSHOOT && fullValueFor(brightest, full) > full)
      throw new ColourScaleRaised({ ...this.full, [owner]: fullValueFor(brightest, full) });
    return packColour(values[at], values[at + 1], values[at + 2], full);
  }

  addVertex(values: Float64Array, from: number, colour: number): void {
    const plain = colour === NO_COLOUR && this.plainVertices === this.vertexCount;
    const { view } = this.vertexFile;
    const { vertexFields } = this;
    const { stride } = plain ? PLAIN_VERTEX : COLOURED_VERTEX;
    const at = this.vertexFile.reserve(stride + vertexFields.bytes);
    if (vertexFields.bytes > 0) vertexFields.write(view, at + stride);
    view.setFloat64(at, values[from], true);
    view.setFloat64(at + 8, values[from + 1], true);
    view.setFloat64(at + 16, values[from + 2], true);
    if (plain) this.plainVertices++;
    else view.setUint32(at + 24, colour === NO_COLOUR ? NEUTRAL : colour, true);
    this.vertexCount++;
  }

  /** `v` runs up the image. */
  addUv(values: Float64Array, from: number): void {
    const at = this.uvFile.reserve(UV.stride);
    this.uvFile.view.setFloat32(at, values[from], true);
    this.uvFile.view.setFloat32(at + 4, values[from + 1], true);
    this.uvCount++;
  }

  /** Adds the first `count` of `corners` as a fan. Fewer than three add nothing. */
  addPolygon(count: number, style: number): void {
    if (count < 3) return;
    const needed = style & HAS_TEXTURE ? TEXTURED_FACE : style !== 0 || count > 3 ? STYLED_FACE : PLAIN_FACE;
    if (needed.stride > this.faceLayout.stride) {
      this.endBlock();
      this.faceLayout = needed;
    } else if (this.trianglesInBlock + count - 2 > BLOCK_TRIANGLES) this.endBlock();
    const {
      corners,
      uvCorners,
      faceFile,
      faceFields,
      faceLayout: { stride },
    } = this;
    const { view } = faceFile;
    for (let last = 2; last < count; last++) {
      const at = faceFile.reserve(stride + faceFields.bytes);
      if (faceFields.bytes > 0) faceFields.write(view, at + stride);
      view.setUint32(at, corners[0], true);
      view.setUint32(at + 4, corners[last - 1], true);
      view.setUint32(at + 8, corners[last], true);
      if (stride === 12) continue;
      view.setUint32(at + 12, last > 2 ? style | CONTINUES_POLYGON : style, true);
      if (stride === 16) continue;
      view.setUint32(at + 16, style & HAS_TEXTURE ? uvCorners[0] : 0, true);
      view.setUint32(at + 20, style & HAS_TEXTURE ? uvCorners[last - 1] : 0, true);
      view.setUint32(at + 24, style & HAS_TEXTURE ? uvCorners[last] : 0, true);
    }
    this.trianglesInBlock += count - 2;
    this.stylesSeen |= style;
  }

  /** Adds `count` triangles with no texture. */
  addTriangles(corners: Uint32Array, count: number, style: number): void {
    const own = this.corners;
    for (let at = 0; at < 3 * count; at += 3) {
      own[0] = corners[at];
      own[1] = corners[at + 1];
      own[2] = corners[at + 2];
      this.addPolygon(3, style);
    }
  }

  finish(): WrittenTables {
    this.endBlock();
    for (const file of [this.vertexFile, this.uvFile, this.faceFile]) file.finish();
    const {
      vertexFile: { path },
      plainVertices,
      vertexCount,
      uvCount,
    } = this;
    const plain = this.vertexFields.extend(PLAIN_VERTEX);
    const vertices = [
      { path, offset: 0, count: plainVertices, layout: plain },
      {
        path,
        offset: plainVertices * plain.stride,
        count: vertexCount - plainVertices,
        layout: this.vertexFields.extend(COLOURED_VERTEX),
      },
    ].filter(({ count }) => count > 0);
    const uvs = uvCount > 0 ? [{ path: this.uvFile.path, offset: 0, count: uvCount, layout: UV }] : [];
    const widened = [...this.vertexFields.widened, ...this.faceFields.widened];
    return { vertices, uvs, widened, blocks: this.blocks, faceColours: (this.stylesSeen & HAS_COLOUR) !== 0 };
  }

  discard(): void {
    for (const file of [this.vertexFile, this.uvFile, this.faceFile]) file.discard();
  }

  private endBlock(): void {
    const {
      faceFile: { path, size },
      trianglesInBlock: triangles,
    } = this;
    const layout = this.faceFields.extend(this.faceLayout);
    if (triangles > 0) this.blocks.push({ path, from: size - triangles * layout.stride, to: size, triangles, layout });
    this.trianglesInBlock = 0;
  }
}
