// One node with one mesh. The binary chunk holds interleaved vertices and then indices.
import { hasColour } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import type { FaceBatch, MeshLayout, MeshTarget, MeshWriter, VertexBatch } from '../mesh-writer.js';
import { ByteSink } from './byte-sink.js';
import { floatRounding, needsDoubles, roundingWarning } from './precision.js';

/** The JSON gives the exact bounds, so it is written last, into this much space. */
const JSON_BYTES = 1600;
const HEADER_BYTES = 12 + 8 + JSON_BYTES + 8;
const [UNSIGNED_SHORT, UNSIGNED_INT, FLOAT] = [5123, 5125, 5126];
const [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER] = [34962, 34963];

/** glTF's vertex colours are linear, and 8 bits of that would band in the shadows. */
const LINEAR = Uint16Array.from({ length: 256 }, (_, byte) => {
  const value = byte / 255;
  return Math.round(65535 * (value <= 0.04045 ? value / 12.92 : ((value + 0.055) / 1.055) ** 2.4));
});

const vertexStride = ({ normals, vertexSchema }: MeshLayout): number =>
  12 + (normals ? 12 : 0) + (hasColour(vertexSchema) ? 8 : 0);
/** The index 65,535 is reserved. */
const indexSize = ({ vertices }: MeshLayout): number => (vertices <= 65535 ? 2 : 4);
const binaryBytes = (layout: MeshLayout): number =>
  layout.vertices * vertexStride(layout) + 4 * Math.ceil((3 * layout.triangles * indexSize(layout)) / 4);

export class GlbWriter implements MeshWriter {
  private readonly sink: ByteSink;
  /** The node's translation: not zero only where floats could not hold the coordinates. */
  private readonly origin: Float64Array;
  private readonly min = new Float64Array(3).fill(Infinity);
  private readonly max = new Float64Array(3).fill(-Infinity);

  static bytes(_: MeshTarget, layout: MeshLayout): number {
    return HEADER_BYTES + binaryBytes(layout);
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
    this.sink = new ByteSink(path, arena);
    this.sink.file.position = HEADER_BYTES - (layout.triangles > 0 ? 0 : 8);
  }

  writeVertices({ count, positions, normals, rows: colours }: VertexBatch): void {
    const { sink, layout, origin, min, max } = this;
    if (layout.triangles === 0) return;
    for (let vertex = 0, at = 0; vertex < count; vertex++, at += 3) {
      for (let axis = 0; axis < 3; axis++) {
        const value = Math.fround(positions[at + axis] - origin[axis]);
        if (value < min[axis]) min[axis] = value;
        if (value > max[axis]) max[axis] = value;
        sink.float32(value);
      }
      if (layout.normals && normals) for (let axis = 0; axis < 3; axis++) sink.float32(normals[at + axis]);
      if (hasColour(layout.vertexSchema) && colours) {
        for (let shift = 0; shift < 24; shift += 8) sink.uint16(LINEAR[(colours[vertex] >> shift) & 255]);
        sink.uint16(65535);
      }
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
    const header = Buffer.alloc(HEADER_BYTES, ' ');
    header.write('glTF', 0);
    header.writeUInt32LE(2, 4);
    header.writeUInt32LE(sink.file.position, 8);
    header.writeUInt32LE(JSON_BYTES, 12);
    header.write(`JSON${JSON.stringify(this.describe())}`, 16);
    header.writeUInt32LE(binaryBytes(layout), HEADER_BYTES - 8);
    header.write('BIN\0', HEADER_BYTES - 4);
    sink.file.writeAt(header.subarray(0, sink.file.position), 0);
    sink.finish();
    const rounding =
      layout.triangles > 0 ? floatRounding(Math.max(...this.max, ...this.min.map((value) => -value))) : 0;
    return rounding > layout.tolerance ? [roundingWarning('GLB', rounding)] : [];
  }

  private describe(): object {
    const { layout, origin } = this;
    const asset = { version: '2.0', generator: 'octolod', extras: { up: layout.up } };
    if (layout.triangles === 0) return { asset, scene: 0, scenes: [{}] };
    const perVertex = { bufferView: 0, count: layout.vertices, componentType: FLOAT, type: 'VEC3' };
    const attributes = Object.entries({
      POSITION: { ...perVertex, min: [...this.min], max: [...this.max] },
      ...(layout.normals && { NORMAL: { ...perVertex, byteOffset: 12 } }),
      ...(hasColour(layout.vertexSchema) && {
        COLOR_0: {
          ...perVertex,
          byteOffset: vertexStride(layout) - 8,
          componentType: UNSIGNED_SHORT,
          normalized: true,
        },
      }),
    });
    const indices = {
      bufferView: 1,
      count: 3 * layout.triangles,
      componentType: indexSize(layout) === 2 ? UNSIGNED_SHORT : UNSIGNED_INT,
      type: 'SCALAR',
    };
    const vertexBytes = layout.vertices * vertexStride(layout);
    return {
      asset,
      scene: 0,
      scenes: [{ nodes: [0] }],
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
