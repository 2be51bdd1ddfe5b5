// Streams one primitive's accessors into tables, in world space and with sRGB colours.
import { describeBadIndex } from '../tables/layout.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import type { AccessorReader } from './accessor.js';
import type { TextureInfo } from './document.js';
import { packLinear } from './looks.js';
import { applyPose, VERTICES_AT_ONCE, type Pose } from './pose.js';
import { Mode } from './scene.js';

const INDICES_AT_ONCE = 3 * VERTICES_AT_ONCE;

export interface VertexSources {
  positions: AccessorReader;
  pose: Pose;
  /** If the vertices get colours: their own, if any, times the factor. */
  tint?: { colours?: AccessorReader; factor: number[] };
  /** One per field of the tables: undefined where the primitive lacks it. */
  fields: ({ reader: AccessorReader; component: number; noData?: number } | undefined)[];
}

export interface FaceSources {
  mode: Mode;
  indices?: AccessorReader;
  vertices: number;
  /** The numbers in the tables of the primitive's first vertex and first texture coordinate. */
  firstVertex: number;
  firstUv: number;
  style: number;
  mirrored: boolean;
  refuse: (cause: string) => never;
}

export class PrimitiveWriter {
  private readonly positions = new Float64Array(3 * VERTICES_AT_ONCE);
  /** Has room for the widest element, a 4 x 4 matrix. */
  private readonly values = new Float64Array(16 * VERTICES_AT_ONCE);
  /** By field, and then by vertex. */
  private readonly fieldValues: Float64Array;

  constructor(private readonly tables: TableWriter) {
    this.fieldValues = new Float64Array(tables.vertexFields.values.length * VERTICES_AT_ONCE);
  }

  writeVertices({ positions: reader, pose, tint, fields }: VertexSources): void {
    const { tables, positions, values, fieldValues } = this;
    const staged = tables.vertexFields.values;
    const [red, green, blue] = tint?.factor ?? [];
    const plain = tint ? packLinear(red, green, blue) : NO_COLOUR;
    const channels = tint?.colours?.components ?? 0;
    for (let first = 0; first < reader.count; first += VERTICES_AT_ONCE) {
      const count = Math.min(VERTICES_AT_ONCE, reader.count - first);
      reader.read(first, count, positions);
      applyPose(pose, positions, first, count);
      this.readFields(fields, first, count);
      tint?.colours?.read(first, count, values);
      for (let i = 0, at = 0; i < count; i++, at += channels) {
        for (let field = 0; field < staged.length; field++) staged[field] = fieldValues[field * VERTICES_AT_ONCE + i];
        const colour =
          channels > 0 ? packLinear(red * values[at], green * values[at + 1], blue * values[at + 2]) : plain;
        tables.addVertex(positions, 3 * i, colour);
      }
    }
  }

  writeUvs(reader: AccessorReader, vertices: number, { extensions }: TextureInfo): void {
    const { tables, values } = this;
    const {
      offset: [shiftU, shiftV] = [0, 0],
      scale: [scaleU, scaleV] = [1, 1],
      rotation = 0,
    } = extensions?.KHR_texture_transform ?? {};
    const [cos, sin] = [Math.cos(rotation), Math.sin(rotation)];
    for (let first = 0; first < vertices; first += VERTICES_AT_ONCE) {
      const count = Math.min(VERTICES_AT_ONCE, vertices - first);
      reader.read(first, count, values);
      for (let at = 0; at < count * reader.components; at += reader.components) {
        const u = values[at],
          v = values[at + 1];
        values[at] = shiftU + cos * scaleU * u + sin * scaleV * v;
        // glTF's v runs down the image.
        values[at + 1] = 1 - (shiftV - sin * scaleU * u + cos * scaleV * v);
        tables.addUv(values, at);
      }
    }
  }

  writeFaces({ mode, indices, vertices, firstVertex, firstUv, style, mirrored, refuse }: FaceSources): void {
    const { tables, values } = this;
    const { corners, uvCorners } = tables;
    const total = indices?.count ?? vertices;
    // The next triangle is `older`, `newer` and the next index.
    let older = 0,
      newer = 0,
      face = 0;
    for (let first = 0; first < total; first += INDICES_AT_ONCE) {
      const count = Math.min(INDICES_AT_ONCE, total - first);
      indices?.read(first, count, values);
      for (let i = 0; i < count; i++) {
        const vertex = indices ? values[i] : first + i;
        if (!(vertex >= 0 && vertex < vertices)) refuse(describeBadIndex(face, vertex, vertices));
        if (mode === Mode.Triangles ? i % 3 === 2 : first + i >= 2) {
          const reversed = mirrored !== (mode === Mode.Strip && face % 2 === 1);
          corners[0] = firstVertex + older;
          corners[1] = firstVertex + (reversed ? vertex : newer);
          corners[2] = firstVertex + (reversed ? newer : vertex);
          for (let corner = 0; corner < 3; corner++) uvCorners[corner] = corners[corner] - firstVertex + firstUv;
          tables.addPolygon(3, style);
          face++;
        }
        if (mode !== Mode.Fan || first + i < 2) older = newer;
        newer = vertex;
      }
    }
  }

  private readFields(fields: VertexSources['fields'], first: number, count: number): void {
    const { values, fieldValues } = this;
    fields.forEach((source, field) => {
      source?.reader.read(first, count, values);
      for (let i = 0; i < count; i++) {
        const value = source ? values[i * source.reader.components + source.component] : NaN;
        fieldValues[field * VERTICES_AT_ONCE + i] = value === source?.noData ? NaN : value;
      }
    });
  }
}
