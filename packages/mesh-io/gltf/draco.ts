// KHR_draco_mesh_compression, through Google's decoder. A primitive is decoded whole.
import type { DecoderModule } from 'draco3d';
import { AccessorReader, COMPONENTS, elementBytes } from './accessor.js';
import { bytesInMemory } from './buffers.js';
import { ComponentType } from './constants.js';
import type { Accessor } from './document.js';

export interface DracoPrimitive {
  /** By attribute name. */
  attributes: Map<string, AccessorReader>;
  /** Always a list of triangles. Undefined for points. */
  indices?: AccessorReader;
}

let loading: Promise<DecoderModule> | undefined;

export const loadDraco = (): Promise<DecoderModule> =>
  (loading ??= import('draco3d').then((draco) => draco.default.createDecoderModule()));

/** `wanted` gives each attribute's Draco id and accessor. Returns undefined if the data is damaged or lacks one. */
export function decodeDraco(
  draco: DecoderModule,
  data: Uint8Array,
  wanted: { name: string; id: number; accessor: Accessor }[],
): DracoPrimitive | undefined {
  const dataTypes = {
    [ComponentType.Int8]: draco.DT_INT8,
    [ComponentType.Uint8]: draco.DT_UINT8,
    [ComponentType.Int16]: draco.DT_INT16,
    [ComponentType.Uint16]: draco.DT_UINT16,
    [ComponentType.Uint32]: draco.DT_UINT32,
    [ComponentType.Float32]: draco.DT_FLOAT32,
  };
  const copyOut = (accessor: Accessor, fill: (bytes: number, pointer: number) => unknown): AccessorReader => {
    const stride = elementBytes(accessor);
    const length = accessor.count * stride;
    const pointer = draco._malloc(length);
    const filled = pointer !== 0 && fill(length, pointer);
    const bytes = bytesInMemory(draco.HEAPU8.slice(pointer, pointer + length));
    draco._free(pointer);
    if (!filled && length > 0) throw new RangeError('the attribute does not match its accessor');
    return new AccessorReader(accessor, { bytes, offset: 0, stride });
  };
  const [decoder, buffer, mesh] = [new draco.Decoder(), new draco.DecoderBuffer(), new draco.Mesh()];
  try {
    buffer.Init(new Int8Array(data.buffer, data.byteOffset, data.length), data.length);
    // Byte 7 of Draco's header is 0 for points and 1 for a mesh.
    const hasFaces = data[7] !== 0;
    if (!(hasFaces ? decoder.DecodeBufferToMesh(buffer, mesh) : decoder.DecodeBufferToPointCloud(buffer, mesh)).ok())
      return undefined;
    const attributes = new Map<string, AccessorReader>();
    for (const { name, id, accessor } of wanted) {
      const attribute = decoder.GetAttributeByUniqueId(mesh, id);
      if (attribute.num_components() !== COMPONENTS[accessor.type]) return undefined;
      const type = dataTypes[accessor.componentType];
      const reader = copyOut({ ...accessor, count: mesh.num_points() }, (bytes, pointer) =>
        decoder.GetAttributeDataArrayForAllPoints(mesh, attribute, type, bytes, pointer),
      );
      attributes.set(name, reader);
    }
    if (!hasFaces) return { attributes };
    const indices = copyOut(
      { type: 'SCALAR', componentType: ComponentType.Uint32, byteOffset: 0, count: 3 * mesh.num_faces() },
      (bytes, pointer) => decoder.GetTrianglesUInt32Array(mesh, bytes, pointer),
    );
    return { attributes, indices };
  } catch {
    // The decoder may have stopped halfway, so the next file gets a new one.
    loading = undefined;
    return undefined;
  } finally {
    if (loading) for (const object of [mesh, buffer, decoder]) draco.destroy(object);
  }
}
