// One node with one mesh. The binary chunk holds interleaved vertices and then indices.
import { hasColour, rowWords } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { ComponentType, type AssetExtras } from '../gltf/constants.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink } from './byte-sink.js';
import { GlbFields, glbFieldsOf } from './glb-fields.js';
import { lostFieldsWarning } from './lost-fields.js';
import { floatRounding, needsDoubles, roundingWarning } from './precision.js';

/** The JSON gives the exact bounds, so it is written last, into this much space. Only the user's text is unbounded. */
function jsonBytes({ vertexSchema, metadata = {} }: MeshLayout): number {
  const textBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));
  const fields = glbFieldsOf(vertexSchema).reduce((sum, { name }, index) => sum + 220 + index + 4 * textBytes(name), 0);
  return 1600 + 4 * Math.floor((fields + (Object.keys(metadata).length > 0 ? 64 + 2 * textBytes(metadata) : 0)) / 4);
}

/** The file's header, the JSON chunk, and the binary chunk's header. */
const headerBytes = (layout: MeshLayout): number => 12 + 8 + jsonBytes(layout) + 8;
const [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER] = [34962, 34963];

/** glTF's vertex colours are linear, and 8 bits of that would band in the shadows. */
const LINEAR = Uint16Array.from({ length: 256 }, (_, byte) => {
  const value = byte / 255;
  return Math.round(65535 * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
});

/** A vertex is its position, normal, colour and fields, in that order. */
const fieldsOffset = ({ normals, vertexSchema }: MeshLayout): number =>
  12 + (normals ? 12 : 0) + (hasColour(vertexSchema) ? 8 : 0);
const vertexStride = (layout: MeshLayout): number => fieldsOffset(layout) + 4 * glbFieldsOf(layout.vertexSchema).length;
/** The index 65,535 is reserved. */
const indexSize = ({ vertices }: MeshLayout): number => (vertices <= 65535 ? 2 : 4);
const binaryBytes = (layout: MeshLayout): number =>
  layout.vertices * vertexStride(layout) + 4 * Math.ceil((3 * layout.triangles * indexSize(layout)) / 4);

export class GlbWriter implements MeshWriter {
  private readonly sink: ByteSink;
  private readonly fields: GlbFields;
  /** The node's translation: not zero only where floats could not hold the coordinates. */
  private readonly origin: Float64Array;
  private readonly min = new Float64Array(3).fill(Infinity);
  private readonly max = new Float64Array(3).fill(-Infinity);

  static bytes(_: MeshTarget, layout: MeshLayout): number {
    return headerBytes(layout) + binaryBytes(layout);
  }

  constructor(
    { path }: MeshTarget,
    private readonly layout: MeshLayout,
    arena: Arena,
  ) {
    const shifted = needsDoubles(layout);
    this.origin = Float64Array.from(layout.min, (low, axis) =>
      shifted ? Math.fround((low + layout.max[axis]) / 2) : 0,
    );
    this.fields = new GlbFields(layout.vertexSchema);
    this.sink = new ByteSink(path, arena);
    this.sink.file.position = headerBytes(layout) - (layout.triangles > 0 ? 0 : 8);
  }

  writeVertices({ count, positions, normals, rows }: VertexBatch): void {
    const { sink, layout, origin, min, max } = this;
    if (layout.triangles === 0) return;
    const words = rowWords(layout.vertexSchema);
    const colours = hasColour(layout.vertexSchema) ? rows : undefined;
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      for (let axis = 0; axis < 3; axis++) {
        const value = Math.fround(positions[at + axis] - origin[axis]);
        if (value < min[axis]) min[axis] = value;
        if (value > max[axis]) max[axis] = value;
        sink.float32(value);
      }
      if (layout.normals && normals) for (let axis = 0; axis < 3; axis++) sink.float32(normals[at + axis]);
      if (colours) {
        for (let shift = 0; shift < 24; shift += 8) sink.uint16(LINEAR[(colours[vertex * words] >> shift) & 255]);
        sink.uint16(65535);
      }
      if (rows) this.fields.write(rows, vertex, sink);
      sink.endRecord();
    }
  }

  writeFaces({ count, corners }: FaceBatch): void {
    const { sink } = this;
    const short = indexSize(this.layout) === 2;
    for (let at = 0; at < 3 * count; at++) {
      if (short) sink.uint16(corners[at]);
      else sink.uint32(corners[at]);
      sink.endRecord();
    }
  }

  finish(): string[] {
    const { sink, layout } = this;
    if (indexSize(layout) === 2 && layout.triangles % 2 === 1) sink.uint16(0);
    sink.flush();
    const header = Buffer.alloc(headerBytes(layout), ' ');
    header.write('glTF', 0);
    header.writeUInt32LE(2, 4);
    header.writeUInt32LE(sink.file.position, 8);
    header.writeUInt32LE(jsonBytes(layout), 12);
    header.write(`JSON${JSON.stringify(this.describe())}`, 16);
    header.writeUInt32LE(binaryBytes(layout), headerBytes(layout) - 8);
    header.write('BIN\0', headerBytes(layout) - 4);
    sink.file.writeAt(header.subarray(0, sink.file.position), 0);
    sink.finish();
    const rounding =
      layout.triangles > 0 ? floatRounding(Math.max(...this.max, ...this.min.map((value) => -value))) : 0;
    return [
      ...(rounding > layout.tolerance ? [roundingWarning('GLB', rounding)] : []),
      ...this.fields.warnings,
      ...lostFieldsWarning('GLB', 'face fields', layout.faceSchema),
    ];
  }

  private describe(): object {
    const { layout, origin } = this;
    const { credit, ...noted } = layout.metadata ?? {};
    const extras: AssetExtras = { up: layout.up, ...noted };
    const asset = { version: '2.0', generator: 'octolod', copyright: credit, extras };
    if (layout.triangles === 0) return { asset, scene: 0, scenes: [{}] };
    const perVertex = { bufferView: 0, count: layout.vertices, componentType: ComponentType.Float32, type: 'VEC3' };
    const attributes = Object.entries({
      POSITION: { ...perVertex, min: [...this.min], max: [...this.max] },
      ...(layout.normals && { NORMAL: { ...perVertex, byteOffset: 12 } }),
      ...(hasColour(layout.vertexSchema) && {
        COLOR_0: {
          ...perVertex,
          byteOffset: fieldsOffset(layout) - 8,
          componentType: ComponentType.Uint16,
          normalized: true,
        },
      }),
      ...Object.fromEntries(
        this.fields.accessors(fieldsOffset(layout)).map(([name, own]) => [name, { ...perVertex, ...own }]),
      ),
    });
    const indices = {
      bufferView: 1,
      count: 3 * layout.triangles,
      componentType: indexSize(layout) === 2 ? ComponentType.Uint16 : ComponentType.Uint32,
      type: 'SCALAR',
    };
    const vertexBytes = layout.vertices * vertexStride(layout);
    return {
      asset,
      scene: 0,
      scenes: [{ name: noted.title, nodes: [0] }],
      nodes: [{ mesh: 0, ...(origin.some((value) => value !== 0) && { translation: [...origin] }) }],
      meshes: [
        {
          primitives: [
            {
              attributes: Object.fromEntries(attributes.map(([name], at) => [name, at])),
              indices: attributes.length,
              material: 0,
            },
          ],
        },
      ],
      // The default material is a metal, which would look black.
      materials: [{ pbrMetallicRoughness: { metallicFactor: 0, roughnessFactor: 0.8 }, doubleSided: true }],
      accessors: [...attributes.map(([, accessor]) => accessor), indices],
      bufferViews: [
        { buffer: 0, byteLength: vertexBytes, byteStride: vertexStride(layout), target: ARRAY_BUFFER },
        {
          buffer: 0,
          byteOffset: vertexBytes,
          byteLength: indices.count * indexSize(layout),
          target: ELEMENT_ARRAY_BUFFER,
        },
      ],
      buffers: [{ byteLength: binaryBytes(layout) }],
    };
  }
}
