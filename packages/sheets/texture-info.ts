import { MAX_TEXTURE_LEVEL, type TextureCube } from './bricks.js';
import type { SheetRange } from './bytes.js';
import { MAX_INDEX_PAGE_BYTES } from './index-pages.js';

/** The `texture` entry of a file's metadata. */
export interface TextureInfo extends TextureCube {
  finestLevel: number;
  sheets: number;
  /** Those with texels, on all levels. */
  patches: number;
  /** Its root page. */
  index: SheetRange;
}

const isCount = (value: unknown, most = Number.MAX_SAFE_INTEGER): boolean =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) <= most;

export function isTextureInfo(value: unknown): value is TextureInfo {
  const { origin, size, finestLevel, sheets, patches, index } = (value ?? {}) as Partial<TextureInfo>;
  return (
    Array.isArray(origin) &&
    origin.length === 3 &&
    [...origin, size].every(Number.isFinite) &&
    (size as number) > 0 &&
    isCount(finestLevel, MAX_TEXTURE_LEVEL) &&
    isCount(sheets) &&
    isCount(patches) &&
    isCount(index?.offset) &&
    isCount(index?.length, MAX_INDEX_PAGE_BYTES) &&
    isCount(index?.checksum, 2 ** 32 - 1)
  );
}
