import { randomBytes } from 'node:crypto';
import { closeSync, openSync, readFileSync, readSync, statSync, writeSync } from 'node:fs';
import { OctolodError } from '../errors/index.js';
import type { Arena } from './arena.js';
import { removePath, renameFile, systemCode } from './file-system.js';
import { unfinishedStem, permitted } from './task-bounds.js';

/** Ends the name of a file that is still being written. */
export const UNFINISHED = '.unfinished';

/** One read or write call moves less than 2 GiB. */
const LARGEST_TRANSFER = 2 ** 30;

const SYSTEM_CAUSES: Record<string, string> = {
  ENOSPC: 'the disk is full: free some space, or put scratch files elsewhere with --tmp',
  EDQUOT: 'the disk quota is used up: free some space, or put scratch files elsewhere with --tmp',
  EFBIG: 'the file is larger than this file system or process allows',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EBUSY: 'another program is using it',
  EROFS: 'the file system is read-only',
  ENOENT: 'no such file or folder',
  ENOTDIR: 'part of the path is not a folder',
  EISDIR: 'it is a folder',
  ENAMETOOLONG: 'the name is too long',
  ELOOP: 'its symbolic links form a loop',
  EMFILE: 'too many files are open',
  ESTALE: 'the network file system lost the file',
  EIO: 'the disk reported an input/output error',
};

/** Turns a file system error into one for users, and passes any other through. */
export function explainFileError(error: unknown, path?: string): unknown {
  const cause = SYSTEM_CAUSES[systemCode(error) ?? ''];
  if (!cause) return error;
  const where = path ?? (error as NodeJS.ErrnoException).path;
  return new OctolodError('disk', where ? `${where}: ${cause}` : cause, { cause: error });
}

/** Whether an explained error says that something in `folder` is gone. Only its message can cross a thread. */
export const isMissingFrom = (folder: string, { message }: OctolodError): boolean =>
  message.startsWith(folder) && message.endsWith(SYSTEM_CAUSES.ENOENT);

/** Fills `target` from `position`, or as much as the file holds. Returns the bytes read. */
export function readUpTo(file: number, target: NodeJS.ArrayBufferView, position: number): number {
  let done = 0;
  while (done < target.byteLength) {
    const got = readSync(file, target, done, Math.min(target.byteLength - done, LARGEST_TRANSFER), position + done);
    if (got === 0) break;
    done += got;
  }
  return done;
}

export function writeAll(file: number, source: NodeJS.ArrayBufferView, position: number): void {
  for (let done = 0; done < source.byteLength;) {
    done += writeSync(file, source, done, Math.min(source.byteLength - done, LARGEST_TRANSFER), position + done);
  }
}

/** Reads a scratch file, in order or at given positions. */
export class FileReader {
  position = 0;
  private readonly file: number;

  constructor(readonly path: string) {
    this.file = openSync(permitted(path), 'r');
  }

  /** Fills all of `target`, and moves on past it. */
  read<View extends NodeJS.ArrayBufferView>(target: View, position = this.position): View {
    const got = this.readUpTo(target, position);
    if (got < target.byteLength) {
      throw new OctolodError(
        'corrupt',
        `${this.path} ends at byte ${position + got}, expected ${position + target.byteLength}`,
      );
    }
    return target;
  }

  /** Like `read`, but the file may end first. Returns the bytes read. */
  readUpTo(target: NodeJS.ArrayBufferView, position = this.position): number {
    const got = readUpTo(this.file, target, position);
    this.position = position + got;
    return got;
  }

  close(): void {
    closeSync(this.file);
  }
}

export function withFileReader<Result>(path: string, use: (reader: FileReader) => Result): Result {
  const reader = new FileReader(path);
  try {
    return use(reader);
  } finally {
    reader.close();
  }
}

/** Writers that a failed task may have left open. */
const openWriters = new Set<FileWriter>();

/** Writes a file that appears under its name only when whole, so a task is safe to run twice. */
export class FileWriter {
  /** Where the next `write` goes: the size so far. */
  position = 0;
  private readonly unfinishedPath: string;
  private readonly file: number;

  constructor(readonly path: string) {
    this.unfinishedPath = `${unfinishedStem(permitted(path))}.${randomBytes(4).toString('hex')}${UNFINISHED}`;
    this.file = openSync(this.unfinishedPath, 'wx');
    openWriters.add(this);
  }

  write(source: NodeJS.ArrayBufferView): void {
    this.writeAt(source, this.position);
    this.position += source.byteLength;
  }

  /** Writes without moving `position`, as for a header whose counts come last. */
  writeAt(source: NodeJS.ArrayBufferView, position: number): void {
    try {
      writeAll(this.file, source, position);
    } catch (error) {
      throw explainFileError(error, this.path);
    }
  }

  finish(): void {
    openWriters.delete(this);
    closeSync(this.file);
    renameFile(this.unfinishedPath, this.path);
  }

  discard(): void {
    if (!openWriters.delete(this)) return;
    closeSync(this.file);
    removePath(this.unfinishedPath);
  }
}

/** Runs a task. If it fails, removes the files that it left unfinished, and explains its error. */
export async function guardingFiles<Result>(task: () => Result | Promise<Result>): Promise<Result> {
  const earlier = new Set(openWriters);
  try {
    return await task();
  } catch (error) {
    for (const writer of openWriters) if (!earlier.has(writer)) writer.discard();
    throw explainFileError(error);
  }
}

export function writeWholeFile(path: string, ...pieces: NodeJS.ArrayBufferView[]): void {
  const writer = new FileWriter(path);
  try {
    for (const piece of pieces) writer.write(piece);
    writer.finish();
  } finally {
    writer.discard();
  }
}

export function readWholeFile(path: string, arena: Arena): Uint8Array<ArrayBuffer> {
  return withFileReader(path, (reader) => reader.read(arena.uint8(statSync(path).size)));
}

export function writeJsonFile(path: string, value: unknown): void {
  writeWholeFile(path, Buffer.from(JSON.stringify(value)));
}

export function readJsonFile<Value>(path: string): Value {
  return JSON.parse(readFileSync(permitted(path), 'utf8')) as Value;
}
