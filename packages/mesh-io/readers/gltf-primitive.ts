import {
  Primitive,
  TextureInfo,
  type Accessor,
  type Document,
  type mat4 as Matrix,
  type Material,
  type Mesh,
} from '@gltf-transform/core';
import {
  KHRMaterialsPBRSpecularGlossiness,
  KHRTextureTransform,
  type PBRSpecularGlossiness,
  type Transform,
} from '@gltf-transform/extensions';
import { mat4 } from 'gl-matrix';
import { packColour } from '../colour.js';
import type { InputFile } from '../source.js';
import { describeBadIndex, HAS_COLOUR, HAS_TEXTURE } from '../tables/layout.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import type { Texture, Wrap } from '../textures/texture.js';
import { refuseGltf } from './gltf-file.js';

const WHITE = [1, 1, 1];
const WRAPS: Record<number, Wrap> = {
  [TextureInfo.WrapMode.CLAMP_TO_EDGE]: 'clamp',
  [TextureInfo.WrapMode.MIRRORED_REPEAT]: 'mirror',
};

const toSrgb = (linear: number): number => (linear <= 0.0031308 ? 12.92 * linear : 1.055 * linear ** (1 / 2.4) - 0.055);
const packLinear = (red: number, green: number, blue: number): number =>
  packColour(toSrgb(red), toSrgb(green), toSrgb(blue), 1);
const isWhite = (factor: number[]): boolean => WHITE.every((one, channel) => factor[channel] === one);

interface Scene {
  file: InputFile;
  document: Document;
  imagesOf: (image: number) => Texture['images'];
}

/** A material's colour, and its texture if that was found. */
interface Look {
  factor: number[];
  map?: { images: Texture['images']; info: TextureInfo };
}

/** Writes glTF meshes to tables, in world space and with sRGB colours. */
export class PrimitiveWriter {
  readonly textures: Texture[] = [];
  private readonly textureNumbers = new Map<Primitive, number>();
  private readonly looks = new Map<Material, Look>();
  private readonly values = new Float64Array(3);
  /** White is the default of a material, so it counts as a colour only beside others. */
  private readonly colourful: boolean;

  constructor(
    private readonly scene: Scene,
    private readonly tables: TableWriter,
  ) {
    for (const material of scene.document.getRoot().listMaterials()) this.looks.set(material, this.lookOf(material));
    this.colourful = [...this.looks.values()].some(({ factor, map }) => map || !isWhite(factor));
  }

  write(mesh: Mesh, matrix: Matrix): void {
    for (const primitive of mesh.listPrimitives()) {
      const positions = primitive.getAttribute('POSITION');
      if (!positions || positions.getCount() === 0) continue;
      const material = primitive.getMaterial();
      const { factor, map } = (material && this.looks.get(material)) ?? { factor: WHITE };
      const colours = primitive.getAttribute('COLOR_0');
      const transform = map?.info.getExtension<Transform>(KHRTextureTransform.EXTENSION_NAME) ?? null;
      const uvs = map && primitive.getAttribute(`TEXCOORD_${transform?.getTexCoord() ?? map.info.getTexCoord()}`);
      if ([colours, uvs].some((values) => values && values.getCount() < positions.getCount())) {
        refuseGltf(this.scene.file, `mesh "${mesh.getName()}" has fewer colours or texture coordinates than positions`);
      }
      const modulates = Boolean(colours) || (Boolean(uvs) && !isWhite(factor));
      const plain =
        colours || !material || !this.colourful ? 0 : HAS_COLOUR | packLinear(factor[0], factor[1], factor[2]);
      const first = { vertex: this.tables.vertexCount, uv: this.tables.uvCount };
      this.writeVertices(positions, matrix, modulates ? { colours, factor } : undefined);
      if (uvs) this.writeUvs(uvs, transform);
      const style = map && uvs ? HAS_TEXTURE | this.textureNumber(primitive, map, modulates) : plain;
      this.writeFaces(primitive, {
        ...first,
        style,
        mirrored: mat4.determinant(matrix) < 0,
        vertices: positions.getCount(),
        mesh: mesh.getName(),
      });
    }
  }

  private lookOf(material: Material): Look {
    const older = material.getExtension<PBRSpecularGlossiness>(KHRMaterialsPBRSpecularGlossiness.EXTENSION_NAME);
    const factor = older?.getDiffuseFactor() ?? material.getBaseColorFactor();
    const [texture, info] = older
      ? [older.getDiffuseTexture(), older.getDiffuseTextureInfo()]
      : [material.getBaseColorTexture(), material.getBaseColorTextureInfo()];
    const images = texture ? this.scene.imagesOf(this.scene.document.getRoot().listTextures().indexOf(texture)) : [];
    return { factor, map: info && images.length > 0 ? { images, info } : undefined };
  }

  private textureNumber(primitive: Primitive, { images, info }: NonNullable<Look['map']>, modulates: boolean): number {
    const wrap: Texture['wrap'] = [WRAPS[info.getWrapS()] ?? 'repeat', WRAPS[info.getWrapT()] ?? 'repeat'];
    const number =
      this.textureNumbers.get(primitive) ??
      this.textures.push({ images, wrap, modulates, fallback: packLinear(1, 1, 1) }) - 1;
    this.textureNumbers.set(primitive, number);
    return number;
  }

  private writeVertices(positions: Accessor, m: Matrix, tint?: { colours: Accessor | null; factor: number[] }): void {
    const { tables, values } = this;
    const [point, channels] = [[0, 0, 0], [...WHITE]];
    for (let i = 0, count = positions.getCount(); i < count; i++) {
      positions.getElement(i, point);
      for (let axis = 0; axis < 3; axis++)
        values[axis] = m[axis] * point[0] + m[4 + axis] * point[1] + m[8 + axis] * point[2] + m[12 + axis];
      tint?.colours?.getElement(i, channels);
      tables.addVertex(
        values,
        0,
        tint
          ? packLinear(channels[0] * tint.factor[0], channels[1] * tint.factor[1], channels[2] * tint.factor[2])
          : NO_COLOUR,
      );
    }
  }

  private writeUvs(uvs: Accessor, transform: Transform | null): void {
    const { tables, values } = this;
    const [[shiftU, shiftV], [scaleU, scaleV]] = [transform?.getOffset() ?? [0, 0], transform?.getScale() ?? [1, 1]];
    const [cos, sin] = [Math.cos(transform?.getRotation() ?? 0), Math.sin(transform?.getRotation() ?? 0)];
    const uv = [0, 0];
    for (let i = 0, count = uvs.getCount(); i < count; i++) {
      uvs.getElement(i, uv);
      values[0] = shiftU + cos * scaleU * uv[0] + sin * scaleV * uv[1];
      // glTF's v runs down the image.
      values[1] = 1 - (shiftV - sin * scaleU * uv[0] + cos * scaleV * uv[1]);
      tables.addUv(values, 0);
    }
  }

  private writeFaces(
    primitive: Primitive,
    faces: { vertex: number; uv: number; style: number; mirrored: boolean; vertices: number; mesh: string },
  ): void {
    const { tables } = this;
    const mode = primitive.getMode();
    const { TRIANGLES, TRIANGLE_STRIP, TRIANGLE_FAN } = Primitive.Mode;
    if (mode !== TRIANGLES && mode !== TRIANGLE_STRIP && mode !== TRIANGLE_FAN) return;
    const indices = primitive.getIndices()?.getArray();
    const count = indices?.length ?? faces.vertices;
    for (let face = 0, at = 0; at + 2 < count; face++, at += mode === TRIANGLES ? 3 : 1) {
      const reversed = faces.mirrored !== (mode === TRIANGLE_STRIP && face % 2 === 1);
      for (let corner = 0; corner < 3; corner++) {
        const place = corner === 0 ? (mode === TRIANGLE_FAN ? 0 : at) : at + (reversed ? 3 - corner : corner);
        const vertex = indices ? indices[place] : place;
        if (!(vertex >= 0 && vertex < faces.vertices))
          refuseGltf(this.scene.file, `in mesh "${faces.mesh}", ${describeBadIndex(face, vertex, faces.vertices)}`);
        tables.corners[corner] = faces.vertex + vertex;
        tables.uvCorners[corner] = faces.uv + vertex;
      }
      tables.addPolygon(3, faces.style);
    }
  }
}
