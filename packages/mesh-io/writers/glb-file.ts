// A GLB file of one node with one mesh. Its binary chunk holds the vertices, then the indices, then any images. The
// JSON gives exact bounds, so it is written last, into space that was kept for it.
import { statSync } from 'node:fs';
import { withoutMapping } from '../../attributes/index.js';
import type { Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { ComponentType, type AssetExtras } from '../gltf/constants.js';
import { uprightMatrix } from '../gltf/upright.js';
import type { MeshLayout, OutputMaterial } from '../mesh-writer.js';
import { ByteSink } from './byte-sink.js';
import { glbFieldsOf } from './glb-fields.js';
import { describeMaterials, imagesOf, imageTypeOf } from './glb-materials.js';
import { GlbVertices, vertexStride, type VertexRun } from './glb-vertices.js';
import { lostFieldsWarning } from './lost-fields.js';

const [ARRAY_BUFFER, ELEMENT_ARRAY_BUFFER] = [34962, 34963];
const LARGEST_GLB = 2 ** 32 - 1;

/** The index 65,535 is reserved. */
export const indexSize = (vertices: number): number => (vertices <= 65535 ? 2 : 4);

/** An upper bound, in which only the user's text is open-ended. */
function jsonBytes({ vertexSchema, metadata = {}, materials = [] }: MeshLayout): number {
  const textBytes = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));
  const fields = glbFieldsOf(vertexSchema).reduce((sum, { name }, index) => sum + 230 + index + 4 * textBytes(name), 0);
  const primitives = 1 + materials.length;
  return 4 * Math.ceil((1800 * primitives + fields * primitives + 2 * textBytes(metadata)) / 4);
}

/** The file's header, the JSON chunk, and the binary chunk's header. */
export const headerBytes = (layout: MeshLayout): number => 12 + 8 + jsonBytes(layout) + 8;

export const imageBytes = ({ materials = [] }: MeshLayout): number =>
  imagesOf(materials).reduce((sum, path) => sum + statSync(path).size + 3, 0);

export interface GlbPrimitive {
  vertices: VertexRun;
  triangles: number;
  /** Undefined for faces that show their vertices' colours. */
  material?: OutputMaterial;
}

/**
 * Write every vertex through `vertices`, then each primitive's indices to `sink` with `align` after it, then
 * finish.
 */
export class GlbFile {
  readonly sink: ByteSink;
  readonly vertices: GlbVertices;

  constructor(
    path: string,
    private readonly layout: MeshLayout,
    arena: Arena,
  ) {
    this.sink = new ByteSink(path, arena);
    this.sink.file.position = headerBytes(layout);
    this.vertices = new GlbVertices(layout, this.sink);
  }

  /** Pads to a multiple of four bytes, and returns the position in the binary chunk. */
  align(): number {
    const { sink } = this;
    sink.flush();
    sink.file.write(new Uint8Array(-sink.file.position & 3));
    return sink.file.position - headerBytes(this.layout);
  }

  finish(primitives: GlbPrimitive[]): string[] {
    const { sink, layout } = this;
    const json = this.describe(primitives);
    const header = Buffer.alloc(headerBytes(layout) - (primitives.length > 0 ? 0 : 8), ' ');
    const length = primitives.length > 0 ? sink.file.position : header.length;
    if (length > LARGEST_GLB)
      throw new OctolodError('limit', 'a GLB file holds at most 4 GiB: ask for fewer triangles, or write OBJ');
    const text = `JSON${JSON.stringify(json)}`;
    if (Buffer.byteLength(text) > 4 + jsonBytes(layout)) throw new Error('the JSON outgrew the space kept for it');
    header.write('glTF', 0);
    [2, length, jsonBytes(layout)].forEach((value, word) => header.writeUInt32LE(value, 4 + 4 * word));
    header.write(text, 16);
    if (primitives.length > 0) header.write('BIN\0', header.writeUInt32LE(length - header.length, header.length - 8));
    sink.file.writeAt(header, 0);
    sink.finish();
    return [...this.vertices.warnings, ...lostFieldsWarning('GLB', 'face fields', withoutMapping(layout.faceSchema))];
  }

  /** Also appends the images. */
  private describe(primitives: GlbPrimitive[]): object {
    const { layout, sink } = this;
    const { origin } = this.vertices;
    const { credit, ...noted } = layout.metadata ?? {};
    const matrix = uprightMatrix({ up: layout.up, unit: noted.unit, origin });
    const extras: AssetExtras = { up: layout.up, ...noted, origin: matrix && origin };
    const asset = { version: '2.0', generator: 'octolod', copyright: credit, extras };
    if (primitives.length === 0) return { asset, scene: 0, scenes: [{}] };
    const byteStride = vertexStride(layout);
    const vertexBytes = primitives.reduce((sum, { vertices }) => sum + vertices.count * byteStride, 0);
    const accessors: object[] = [];
    let indexBytes = 0;
    const described = primitives.map(({ vertices, triangles, material }, index) => {
      const hidden = material ? (material.colourImage && !material.modulates ? 'COLOR_0' : '') : 'TEXCOORD_0';
      const attributes = this.vertices
        .accessors(vertices)
        .flatMap(([name, accessor]) => (name === hidden ? [] : [[name, accessors.push(accessor) - 1]]));
      const size = indexSize(vertices.count);
      const componentType = size === 2 ? ComponentType.Uint16 : ComponentType.Uint32;
      accessors.push({ bufferView: 1, byteOffset: indexBytes, count: 3 * triangles, componentType, type: 'SCALAR' });
      indexBytes += 4 * Math.ceil((3 * triangles * size) / 4);
      return { attributes: Object.fromEntries(attributes), indices: accessors.length - 1, material: index };
    });
    const bufferViews: object[] = [
      { buffer: 0, byteLength: vertexBytes, byteStride, target: ARRAY_BUFFER },
      { buffer: 0, byteOffset: vertexBytes, byteLength: indexBytes, target: ELEMENT_ARRAY_BUFFER },
    ];
    const materials = primitives.map(({ material }) => material ?? {});
    const images = imagesOf(materials).map((path) => {
      const view = { buffer: 0, byteOffset: this.align(), byteLength: sink.append(path) };
      return { bufferView: bufferViews.push(view) - 1, mimeType: `image/${imageTypeOf(path)}` };
    });
    const placing = matrix ? { matrix } : origin.some((value) => value !== 0) && { translation: origin };
    return {
      asset,
      scene: 0,
      scenes: [{ name: noted.title, nodes: [0] }],
      nodes: [{ mesh: 0, ...placing }],
      meshes: [{ primitives: described }],
      ...describeMaterials(materials),
      ...(images.length > 0 && { images }),
      accessors,
      bufferViews,
      buffers: [{ byteLength: this.align() }],
    };
  }
}
