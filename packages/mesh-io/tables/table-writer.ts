// Parsers turn what cannot be read in place into tables in scratch. Records are as narrow as
// they can be, and widen, in a new segment or block, at the first that needs more.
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
  type Field,
  type VertexLayout,
  type VertexSegment,
} from './layout.js';
import { RecordFile } from './record-file.js';
import { Scalar } from './scalar.js';

export const NO_COLOUR = -1;

const fields = (start: number, step: number, type: Scalar, length = 3): Field[] =>
  Array.from({ length }, (_, index) => [start + index * step, type]);

const PLAIN_VERTEX: VertexLayout = { stride: 24, position: fields(0, 8, Scalar.Float64) };
const COLOURED_VERTEX: VertexLayout = {
  ...PLAIN_VERTEX,
  stride: 28,
  colour: { channels: fields(24, 1, Scalar.Uint8), full: 255 },
};
const UV: VertexLayout = { stride: 8, position: fields(0, 4, Scalar.Float32, 2) };
const PLAIN_FACE: FaceLayout = { stride: 12, vertices: 0 };
const STYLED_FACE: FaceLayout = { stride: 16, vertices: 0, style: 12 };
const TEXTURED_FACE: FaceLayout = { stride: 28, vertices: 0, style: 12, uvs: 16 };

/** The values of a full colour channel. */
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
}

export class TableWriter {
  /** The vertex numbers of the polygon that `addPolygon` will add. */
  readonly corners: Uint32Array;
  /** Its texture coordinates' numbers, if its style has a texture. */
  readonly uvCorners: Uint32Array;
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

  /** Packs the three channels from `values[at]`. */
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
    const at = this.vertexFile.reserve(plain ? 24 : 28);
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
      faceLayout: { stride },
    } = this;
    const { view } = faceFile;
    for (let last = 2; last < count; last++) {
      const at = faceFile.reserve(stride);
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
    const vertices = [
      { path, offset: 0, count: plainVertices, layout: PLAIN_VERTEX },
      {
        path,
        offset: plainVertices * PLAIN_VERTEX.stride,
        count: vertexCount - plainVertices,
        layout: COLOURED_VERTEX,
      },
    ].filter(({ count }) => count > 0);
    const uvs = uvCount > 0 ? [{ path: this.uvFile.path, offset: 0, count: uvCount, layout: UV }] : [];
    return { vertices, uvs, blocks: this.blocks, faceColours: (this.stylesSeen & HAS_COLOUR) !== 0 };
  }

  discard(): void {
    for (const file of [this.vertexFile, this.uvFile, this.faceFile]) file.discard();
  }

  private endBlock(): void {
    const {
      faceFile: { path, size },
      faceLayout: layout,
      trianglesInBlock: triangles,
    } = this;
    if (triangles > 0) this.blocks.push({ path, from: size - triangles * layout.stride, to: size, triangles, layout });
    this.trianglesInBlock = 0;
  }
}
