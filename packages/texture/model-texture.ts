// The texture of a finished file.
import { OctolodError } from '../errors/index.js';
import type { Header } from '../format/index.js';
import type { ByteSource } from '../refine/index.js';
import {
  isTextureInfo,
  readSheets,
  texelSize,
  type SectionReader,
  type Sheet,
  type TextureInfo,
} from '../sheets/index.js';

/** Sheets are decoded this many at a time, on Node's pool of threads. */
const DECODED_AT_ONCE = 4;

export interface TextureSummary {
  sheets: number;
  /** On all levels. */
  texels: number;
  /** The side of the finest texels, in the model's units. */
  texelSize: number;
  bytes: number;
}

export interface DecodedSheet extends Sheet {
  /** Rows of red, green and blue. Empty if all its patches are plain. */
  rgb: Uint8Array;
}

export function textureOf({ texture }: Header): TextureInfo | undefined {
  if (texture === undefined || isTextureInfo(texture)) return texture;
  throw new OctolodError('corrupt', "the header's description of the texture is invalid");
}

export function summariseTexture(header: Header): TextureSummary | undefined {
  const texture = textureOf(header);
  if (!texture) return undefined;
  const { sheets, patches, finestLevel } = texture;
  return { sheets, texels: 64 * patches, texelSize: texelSize(texture, finestLevel), bytes: header.sheets.length };
}

export const sectionReader =
  ({ header: { sheets }, source }: { header: Header; source: ByteSource }): SectionReader =>
  (offset, length) =>
    source.read(sheets.offset + offset, Math.max(0, Math.min(length, sheets.length - offset)));

async function decodePicture(sheet: Sheet): Promise<DecodedSheet> {
  if (!sheet.jpeg) return { ...sheet, rgb: new Uint8Array() };
  const { default: sharp } = await import('sharp');
  try {
    return { ...sheet, rgb: await sharp(sheet.jpeg, { failOn: 'warning' }).raw().toBuffer() };
  } catch (error) {
    const cause = error instanceof Error ? error.message.split('\n')[0] : error;
    throw new OctolodError('corrupt', `the picture of a sheet of level ${sheet.level} cannot be decoded (${cause})`);
  }
}

/**
 * Checks and decodes every sheet of a model, coarse levels first, holding only a few. A model may have none.
 *
 * @example
 * await withModelFile('mask.olod', async (model) => {
 *   for await (const { level, width, height } of decodeSheets(model)) console.log(level, width, height);
 * });
 */
export async function* decodeSheets(model: { header: Header; source: ByteSource }): AsyncGenerator<DecodedSheet> {
  const texture = textureOf(model.header);
  if (!texture) return;
  const batch: Sheet[] = [];
  for await (const sheet of readSheets(sectionReader(model), texture)) {
    if (batch.push(sheet) === DECODED_AT_ONCE) yield* await Promise.all(batch.splice(0).map(decodePicture));
  }
  yield* await Promise.all(batch.map(decodePicture));
}
