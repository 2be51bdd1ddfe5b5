// Unpacks a ZIP archive into a folder in scratch, where it is read like any other folder.
import { isUtf8 } from 'node:buffer';
import { mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import type { Entry, ZipFile } from 'yauzl';
import { FileWriter, permitted, systemCode, withFileReader, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { MOST_EXPANSION } from './unpack.js';

const MOST_ENTRIES = 2 ** 18;
const MOST_DEPTH = 64;
const DEFLATE = 8;
const METHOD_NAMES: Record<number, string> = { 9: 'Deflate64', 12: 'bzip2', 14: 'LZMA', 93: 'zstd', 95: 'xz' };
const CLASHES = ['EEXIST', 'ENOTDIR', 'EISDIR', 'ENAMETOOLONG'];
const [FILE_TYPE_BITS, SYMBOLIC_LINK] = [0o170000, 0o120000];

export function isZip(path: string): boolean {
  const start = Buffer.alloc(4);
  withFileReader(path, (reader) => reader.readUpTo(start));
  return ['504b0304', '504b0506', '504b0708'].includes(start.toString('hex'));
}

/** The steps of an entry's path, less any that could lead out of the folder or mean something else to Windows. */
const safeSteps = (name: string): string[] =>
  name
    .split(/[/\\]/)
    .map((step) => step.replace(/[\p{Cc}:*?"<>|]/gu, '_').replace(/^(con|prn|aux|nul|com\d|lpt\d)(?=\.|$)/i, '_$1'))
    .filter((step) => !/^[. ]*$/.test(step));

export interface UnzipInput {
  name: string;
  path: string;
  folder: string;
  /** The most that it may unpack to. */
  allowedBytes: number;
}

async function extract(zip: ZipFile, entry: Entry, path: string): Promise<void> {
  mkdirSync(permitted(dirname(path)), { recursive: true });
  const file = new FileWriter(path);
  try {
    let checksum = 0;
    // The library stops an entry that turns out longer than it claims.
    for await (const chunk of (await zip.openReadStreamPromise(entry)) as AsyncIterable<Buffer>) {
      checksum = crc32(chunk, checksum);
      file.write(chunk);
    }
    if (checksum !== entry.crc32) throw new Error('an entry fails its checksum');
    file.finish();
  } catch (error) {
    file.discard();
    throw error;
  }
}

async function unzip({ name, path, folder, allowedBytes }: UnzipInput): Promise<number> {
  const { openPromise, getFileNameLowLevel } = (await import('yauzl')).default;
  async function eachFile(visit: (entry: Entry, steps: string[], zip: ZipFile) => void | Promise<void>): Promise<void> {
    const zip = await openPromise(permitted(path), { decodeStrings: false, autoClose: false });
    try {
      if (zip.entryCount > MOST_ENTRIES)
        throw new OctolodError('limit', `${name} has over ${MOST_ENTRIES} entries: unpack it first`);
      for await (const entry of zip.eachEntry()) {
        // Many programs write names in UTF-8 without setting the flag that says so.
        const written = isUtf8(entry.fileNameRaw)
          ? entry.fileNameRaw.toString()
          : getFileNameLowLevel(entry.generalPurposeBitFlag, entry.fileNameRaw, entry.extraFields, false);
        const isLink = ((entry.externalFileAttributes >>> 16) & FILE_TYPE_BITS) === SYMBOLIC_LINK;
        const steps = safeSteps(written);
        if (!/[/\\]$/.test(written) && !isLink && steps.length > 0) await visit(entry, steps, zip);
      }
    } finally {
      zip.close();
    }
  }
  let bytes = 0;
  await eachFile((entry, steps) => {
    const { compressionMethod: method } = entry;
    const refuse = (cause: string, code: 'input' | 'limit' = 'input'): never => {
      throw new OctolodError(code, `${name}: ${cause}`);
    };
    if (entry.isEncrypted()) refuse(`${steps.join('/')} is encrypted: unpack it first`);
    if (method !== 0 && method !== DEFLATE)
      refuse(`${steps.join('/')} is compressed with ${METHOD_NAMES[method] ?? `method ${method}`}: unpack it first`);
    if (steps.length > MOST_DEPTH) refuse(`it has folders over ${MOST_DEPTH} deep: unpack it first`, 'limit');
    if ((bytes += entry.uncompressedSize) > allowedBytes)
      refuse(
        `it unpacks to over ${MOST_EXPANSION} times the archive's size, like a ZIP bomb: if it is a real model, unpack it first`,
        'limit',
      );
  });
  mkdirSync(permitted(folder), { recursive: true });
  await eachFile((entry, steps, zip) => extract(zip, entry, join(folder, ...steps)));
  return bytes;
}

/** Returns how many bytes it unpacked. */
export const unzipTask: TaskKind<UnzipInput, number> = {
  name: 'mesh.unzip',
  module: import.meta.url,
  run: (input) =>
    unzip(input).catch((error: Error) => {
      const cause = error instanceof OctolodError ? (error.cause ?? error) : error;
      if (CLASHES.includes(systemCode(cause) ?? ''))
        throw new OctolodError(
          'input',
          `${input.name}: the names of its entries clash or are too long: unpack it first`,
        );
      if (error instanceof OctolodError || systemCode(error)) throw error;
      throw new OctolodError(
        'input',
        `${input.name}: the ZIP archive is cut off or damaged (${error.message}): copy or download it again`,
      );
    }),
};
