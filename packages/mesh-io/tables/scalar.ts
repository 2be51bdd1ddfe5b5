/** The scalar types of binary files. Numbers, so that a hot loop can switch on them. */
export enum Scalar {
  Int8,
  Uint8,
  Int16,
  Uint16,
  Int32,
  Uint32,
  Int64,
  Uint64,
  Float32,
  Float64,
}

export const SCALAR_BYTES: readonly number[] = [1, 1, 2, 2, 4, 4, 8, 8, 4, 8];

export function readScalar(view: DataView, at: number, type: Scalar, littleEndian: boolean): number {
  switch (type) {
    case Scalar.Float32:
      return view.getFloat32(at, littleEndian);
    case Scalar.Float64:
      return view.getFloat64(at, littleEndian);
    case Scalar.Uint8:
      return view.getUint8(at);
    case Scalar.Int32:
      return view.getInt32(at, littleEndian);
    case Scalar.Uint32:
      return view.getUint32(at, littleEndian);
    case Scalar.Int8:
      return view.getInt8(at);
    case Scalar.Int16:
      return view.getInt16(at, littleEndian);
    case Scalar.Uint16:
      return view.getUint16(at, littleEndian);
    case Scalar.Int64:
      return Number(view.getBigInt64(at, littleEndian));
    case Scalar.Uint64:
      return Number(view.getBigUint64(at, littleEndian));
  }
}

/** Whether a 32-bit float holds every value of the type. */
export const fitsFloat = (type: Scalar): boolean => type === Scalar.Float32 || SCALAR_BYTES[type] < 4;

export const viewOf = (bytes: ArrayBufferView): DataView =>
  new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
