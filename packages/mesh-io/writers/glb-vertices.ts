// Interleaved glTF vertices: position, normal, colour, texture coordinates, tangent and fields, in that order.
import { hasColour, MAPPING, offsetOf, rowWords, TANGENTS } from '../../attributes/index.js';
import { toLinear } from '../colour.js';
import { ComponentType } from '../gltf/constants.js';
import type { MeshLayout, VertexBatch } from '../mesh-writer.js';
import type { ByteSink } from './byte-sink.js';
import { GlbFields, glbFieldsOf } from './glb-fields.js';
import { floatRounding, needsDoubles, roundingWarning } from './precision.js';

/** glTF's vertex colours are linear, and 8 bits of that would band in the shadows. */
const LINEAR = Uint16Array.from({ length: 256 }, (_, byte) => Math.round(65535 * toLinear(byte / 255)));

/** The standard attributes that a layout has, each with its bytes and what its accessor says. */
function standardAttributes({ normals, vertexSchema, faceSchema }: MeshLayout): [string, number, object][] {
  const all: [boolean, string, number, object][] = [
    [true, 'POSITION', 12, {}],
    [normals, 'NORMAL', 12, {}],
    [hasColour(vertexSchema), 'COLOR_0', 8, { componentType: ComponentType.Uint16, normalized: true }],
    [offsetOf(faceSchema, MAPPING) >= 0, 'TEXCOORD_0', 8, { type: 'VEC2' }],
    [offsetOf(faceSchema, TANGENTS) >= 0, 'TANGENT', 16, { type: 'VEC4' }],
  ];
  return all.flatMap(([present, ...attribute]) => (present ? [attribute] : []));
}

export const vertexStride = (layout: MeshLayout): number =>
  standardAttributes(layout).reduce((sum, [, bytes]) => sum + bytes, 4 * glbFieldsOf(layout.vertexSchema).length);

/** Consecutive vertices that one primitive uses. */
export interface VertexRun {
  first: number;
  count: number;
  min: number[];
  max: number[];
}

export class GlbVertices {
  /** Subtracted from positions: not zero only where floats could not hold the coordinates. */
  readonly origin: number[];
  private readonly fields: GlbFields;
  private readonly min = new Float64Array(3).fill(Infinity);
  private readonly max = new Float64Array(3).fill(-Infinity);
  private first = 0;
  private count = 0;
  private largest = 0;

  constructor(
    private readonly layout: MeshLayout,
    private readonly sink: ByteSink,
  ) {
    const shifted = needsDoubles(layout);
    this.origin = layout.min.map((low, axis) => (shifted ? Math.fround((low + layout.max[axis]) / 2) : 0));
    this.fields = new GlbFields(layout.vertexSchema);
  }

  /** `mapped` has each vertex's texture coordinates and any tangent, as they are to be stored. */
  write({ count, positions, normals, rows }: VertexBatch, mapped?: { values: Float32Array; size: number }): void {
    const { sink, layout, origin, min, max } = this;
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
      if (mapped) for (let i = 0; i < mapped.size; i++) sink.float32(mapped.values[vertex * mapped.size + i]);
      if (rows) this.fields.write(rows, vertex, sink);
      sink.endRecord();
    }
    this.count += count;
  }

  /** Returns the vertices written since the last call. */
  endRun(): VertexRun {
    const run = { first: this.first, count: this.count, min: [...this.min], max: [...this.max] };
    if (run.count > 0) this.largest = Math.max(this.largest, ...run.max, ...run.min.map((value) => -value));
    this.first += this.count;
    this.count = 0;
    this.min.fill(Infinity);
    this.max.fill(-Infinity);
    return run;
  }

  /** The accessors of a run, by attribute name, in buffer view 0. Call it once every vertex is written. */
  accessors({ first, count, min, max }: VertexRun): [string, object][] {
    const common = { bufferView: 0, count, componentType: ComponentType.Float32, type: 'VEC3' };
    let byteOffset = first * vertexStride(this.layout);
    const standard = standardAttributes(this.layout).map(([name, bytes, own]): [string, object] => {
      const accessor = { byteOffset, ...own, ...(name === 'POSITION' && { min, max }) };
      byteOffset += bytes;
      return [name, accessor];
    });
    return [...standard, ...this.fields.accessors(byteOffset)].map(([name, own]) => [name, { ...common, ...own }]);
  }

  get warnings(): string[] {
    const rounding = this.largest > 0 ? floatRounding(this.largest) : 0;
    return [...(rounding > this.layout.tolerance ? [roundingWarning('GLB', rounding)] : []), ...this.fields.warnings];
  }
}
