import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { FileWriter, MEGABYTE, permitted, withFileReader } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { InputFile } from './source.js';
import { wideEncodingOf } from './text/decoding.js';

const HEAD_BYTES = 2 ** 14;
const CHUNK_BYTES = 2 ** 16;
/** Meshes shrink to a tenth at best, unless they repeat one triangle. A bomb shrinks to a thousandth. */
export const MOST_EXPANSION = 200;
const ALWAYS_UNPACKED = 256 * MEGABYTE;

/** The most that this many compressed bytes may unpack to. */
export const allowedToUnpack = (bytes: number): number => Math.max(ALWAYS_UNPACKED, MOST_EXPANSION * bytes);

export const readHead = ({ path, size }: InputFile): Buffer =>
  withFileReader(path, (reader) => reader.read(Buffer.alloc(Math.min(HEAD_BYTES, size))));

/** Writes chunks to a file, turning UTF-16 into UTF-8. */
async function writeAsUtf8(chunks: AsyncIterable<Buffer>, output: FileWriter, check: () => void): Promise<void> {
  let decoder: TextDecoder | undefined;
  let first = true;
  for await (const chunk of chunks) {
    const encoding = first ? wideEncodingOf(chunk) : undefined;
    if (encoding) decoder = new TextDecoder(encoding);
    first = false;
    output.write(decoder ? Buffer.from(decoder.decode(chunk, { stream: true })) : chunk);
    check();
  }
}

/** Returns the file as parsers need it: itself, or a copy at `path` if it is gzipped or UTF-16. */
export async function unpack(
  { name, original }: Pick<InputFile, 'name' | 'original'>,
  path: string,
): Promise<InputFile> {
  const file = { name, original, path: original, size: statSync(permitted(original)).size };
  const head = readHead(file);
  const gzipped = head[0] === 0x1f && head[1] === 0x8b && head[2] === 8;
  if (!gzipped && !wideEncodingOf(head)) return file;
  const output = new FileWriter(path);
  const input = createReadStream(permitted(original), { highWaterMark: CHUNK_BYTES });
  const gunzip = createGunzip({ chunkSize: CHUNK_BYTES });
  const refuseBomb = (): void => {
    if (output.position <= allowedToUnpack(input.bytesRead)) return;
    throw new OctolodError(
      'limit',
      `${name}, byte ${input.bytesRead}: it unpacks to over ${MOST_EXPANSION} times its size, like a gzip bomb: if it is a real mesh, unpack it first`,
    );
  };
  const write = (chunks: AsyncIterable<Buffer>): Promise<void> => writeAsUtf8(chunks, output, refuseBomb);
  try {
    await (gzipped ? pipeline(input, gunzip, write) : pipeline(input, write));
  } catch (error) {
    refuseBomb();
    if (!(error instanceof Error && 'code' in error && String(error.code).startsWith('Z_'))) throw error;
    throw new OctolodError(
      'input',
      `${name}, byte ${gunzip.bytesWritten}: the gzip data is cut off or damaged (${error.message}): copy or download it again`,
    );
  }
  output.finish();
  return { ...file, path, size: output.position };
}
