/** The numbering of UDIM tiles. */
export const FIRST_TILE = 1001;
export const TILES_PER_ROW = 10;

export type Wrap = 'repeat' | 'clamp' | 'mirror';

/** An image file, and what to call it in messages. */
export interface ImageFile {
  path: string;
  name: string;
  /** glTF says that images are sRGB, whatever colour profile they carry. */
  ignoresProfile?: boolean;
}

export interface Texture {
  /** One image, or several that each cover the UDIM tile `1001 + u + 10 v`. */
  images: (ImageFile & { tile?: number; /** Its number among the mesh's `materials`. */ material?: number })[];
  /** Along u and v. */
  wrap: [Wrap, Wrap];
  /** Coordinates are multiplied by the first two, and the last two are added. */
  transform?: [number, number, number, number];
  /** The colour where no image can be read. */
  fallback: number;
  /** Whether the image is multiplied by the vertices' colours, as in glTF. */
  modulates?: boolean;
}
