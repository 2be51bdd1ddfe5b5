import { readScalar, Scalar, SCALAR_BYTES, viewOf } from '../tables/scalar.js';
import type { Bytes, GltfBuffers } from './buffers.js';
import { ComponentType } from './constants.js';
import type { Accessor, GltfDocument } from './document.js';

export const COMPONENTS = { SCALAR: 1, VEC2: 2, VEC3: 3, VEC4: 4, MAT2: 4, MAT3: 9, MAT4: 16 };
export const SCALAR_OF: Record<ComponentType, Scalar> = {
  [ComponentType.Int8]: Scalar.Int8,
  [ComponentType.Uint8]: Scalar.Uint8,
  [ComponentType.Int16]: Scalar.Int16,
  [ComponentType.Uint16]: Scalar.Uint16,
  [ComponentType.Uint32]: Scalar.Uint32,
  [ComponentType.Float32]: Scalar.Float32,
};
/** What a normalized integer is divided by. */
const FULL_VALUES: Partial<Record<Scalar, number>> = {
  [Scalar.Int8]: 127,
  [Scalar.Uint8]: 255,
  [Scalar.Int16]: 32767,
  [Scalar.Uint16]: 65535,
};

const raw = new Uint8Array(2 ** 18);
const rawView = viewOf(raw);

export const elementBytes = ({ type, componentType }: Accessor): number =>
  COMPONENTS[type] * SCALAR_BYTES[SCALAR_OF[componentType]];

/** Where an accessor's elements are. Without bytes, they are zeros. */
interface Storage {
  bytes?: Bytes;
  offset: number;
  stride: number;
}

/** Reads runs of an accessor's elements as doubles. */
export class AccessorReader {
  readonly count: number;
  readonly components: number;
  /** The elements that a sparse accessor replaces, in order, and their values. */
  private sparse?: { indices: Float64Array; values: Float64Array };

  constructor(
    readonly accessor: Accessor,
    private readonly storage: Storage,
  ) {
    this.count = accessor.count;
    this.components = COMPONENTS[accessor.type];
  }

  /** `from` is the path of the field that holds `index`. */
  static open(document: GltfDocument, buffers: GltfBuffers, index: number, from: string): AccessorReader {
    const path = `accessors[${index}]`;
    const inView = (accessor: Accessor, at: string): AccessorReader => {
      const { bufferView, byteOffset: offset, count } = accessor;
      const size = elementBytes(accessor);
      const bytes = bufferView === undefined ? undefined : buffers.view(bufferView, `${at}.bufferView`);
      const stride = Math.max(size, document.json.bufferViews[bufferView ?? -1]?.byteStride ?? 0);
      if (bytes && count > 0 && offset + (count - 1) * stride + size > bytes.length)
        document.refuse(`${at}.count is ${count}, more than its buffer view holds`);
      return new AccessorReader(accessor, { bytes, offset, stride });
    };
    const accessor = document.get('accessors', index, from);
    const reader = inView(accessor, path);
    if (accessor.sparse) {
      const { count, indices, values } = accessor.sparse;
      reader.sparse = {
        indices: inView({ ...indices, count, type: 'SCALAR' }, `${path}.sparse.indices`).readAll(),
        values: inView({ ...accessor, ...values, count }, `${path}.sparse.values`).readAll(),
      };
      if (reader.sparse.indices.some((at, i, all) => at >= accessor.count || at < all[i - 1]))
        document.refuse(`${path}.sparse.indices are out of range or out of order`);
    }
    return reader;
  }

  /** Puts `count` elements, from number `first`, at the start of `out`. */
  read(first: number, count: number, out: Float64Array): void {
    const { components, accessor } = this;
    const { bytes, offset, stride } = this.storage;
    const type = SCALAR_OF[accessor.componentType];
    const size = SCALAR_BYTES[type];
    if (!bytes) out.fill(0, 0, count * components);
    for (let done = 0, to = 0; bytes && done < count;) {
      const taken = Math.min(count - done, Math.floor(raw.length / stride));
      bytes.read(raw.subarray(0, (taken - 1) * stride + components * size), offset + (first + done) * stride);
      for (let at = 0; at < taken * stride; at += stride)
        for (let i = 0; i < components; i++) out[to++] = readScalar(rawView, at + i * size, type, true);
      done += taken;
    }
    const full = accessor.normalized ? FULL_VALUES[type] : undefined;
    for (let at = 0; full && at < count * components; at++) out[at] = Math.max(-1, out[at] / full);
    if (this.sparse) this.replace(this.sparse, first, count, out);
  }

  readAll(): Float64Array {
    const all = new Float64Array(this.count * this.components);
    this.read(0, this.count, all);
    return all;
  }

  private replace(
    sparse: NonNullable<AccessorReader['sparse']>,
    first: number,
    count: number,
    out: Float64Array,
  ): void {
    const { components } = this;
    const { indices, values } = sparse;
    let low = 0;
    for (let high = indices.length; low < high;) {
      const middle = (low + high) >>> 1;
      if (indices[middle] < first) low = middle + 1;
      else high = middle;
    }
    for (let i = low; i < indices.length && indices[i] < first + count; i++)
      for (let k = 0; k < components; k++) out[(indices[i] - first) * components + k] = values[i * components + k];
  }
}
