// What the reader and the writer of glTF must agree on.
import type { Attribute, Metadata } from '../../attributes/index.js';
import type { UpAxis } from '../../geometry/index.js';

export enum ComponentType {
  Int8 = 5120,
  Uint8 = 5121,
  Int16 = 5122,
  Uint16 = 5123,
  Uint32 = 5125,
  Float32 = 5126,
}

/** What octolod notes on the accessor of a field, to read it back as it was. */
export interface FieldExtras extends Pick<Attribute, 'type' | 'merge'> {
  /** Its name, which the attribute's gives only in capitals. */
  field: string;
  /** The value that stands for NaN. */
  noData?: number;
}

/** What octolod notes in `asset.extras`. The credit is `asset.copyright`. */
export type AssetExtras = Omit<Metadata, 'credit'> & {
  up?: UpAxis;
  /** Present if the node turns or scales the model: see upright.ts. */
  origin?: number[];
};
