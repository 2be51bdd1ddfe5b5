// File operations that need care on Windows, network drives and FUSE mounts.
import {
  closeSync,
  fsyncSync,
  lstatSync,
  openSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmdirSync,
  statfsSync,
  statSync,
  unlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** What Windows answers while antivirus, an indexer or a sync client has a new file open. */
const BUSY_CODES = ['EPERM', 'EBUSY', 'EACCES'];
/** 15 s in all, since a virus scan of a large file takes seconds. */
const RETRY_DELAYS_MS = [10, 40, 150, 300, 500, ...Array<number>(14).fill(1000)];
/** Larger than the data that a file system can keep inside an inode, so that writing it takes a block. */
const PROBE_BYTES = 2 ** 16;

/** The code of a failed system call, such as `ENOENT`. Undefined for any other error. */
export function systemCode(error: unknown): string | undefined {
  return error instanceof Error && 'syscall' in error && 'code' in error ? String(error.code) : undefined;
}

function retryWhileBusy<Result>(attempt: () => Result, codes = BUSY_CODES): Result {
  for (const delay of RETRY_DELAYS_MS) {
    try {
      return attempt();
    } catch (error) {
      if (!codes.includes(systemCode(error) ?? '')) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, delay);
    }
  }
  return attempt();
}

/** Renames a file over any other of that name, and waits if another program holds either for a moment. */
export function renameFile(from: string, to: string): void {
  retryWhileBusy(() => renameSync(from, to));
}

/**
 * Removes a file, or a folder with all that it holds, if it exists. Node's `rmSync` will not do: on Windows, from
 * Node 23 until 24.13.1, it leaves any path with a non-ASCII letter in place.
 */
export function removePath(path: string): void {
  try {
    if (!lstatSync(path).isDirectory()) return retryWhileBusy(() => unlinkSync(path));
    // ENOTEMPTY: a worker that was given up may add a file meanwhile.
    retryWhileBusy(() => {
      for (const name of readdirSync(path)) removePath(join(path, name));
      retryWhileBusy(() => rmdirSync(path));
    }, ['ENOTEMPTY']);
  } catch (error) {
    if (systemCode(error) !== 'ENOENT') throw error;
  }
}

/** Waits until a file's bytes are on the disk, where its file system offers that. */
export function flushFile(path: string): void {
  const file = retryWhileBusy(() => openSync(path, 'r+'));
  try {
    fsyncSync(file);
  } catch (error) {
    if (!['EINVAL', 'ENOSYS', 'ENOTSUP'].includes(systemCode(error) ?? '')) throw error;
  } finally {
    closeSync(file);
  }
}

/** The bytes free on a folder's disk. Infinity if the mount does not say, as many FUSE ones do by reporting none. */
export function freeBytes(folder: string): number {
  try {
    const { bavail, bsize } = statfsSync(folder);
    if (bavail * bsize > 0) return bavail * bsize;
  } catch (error) {
    if (systemCode(error) === 'ENOENT') throw error;
  }
  const probe = join(folder, `octolod-probe.${process.pid}`);
  try {
    writeFileSync(probe, new Uint8Array(PROBE_BYTES));
    return Infinity;
  } catch (error) {
    if (systemCode(error) === 'ENOSPC' || systemCode(error) === 'EDQUOT') return 0;
    throw error;
  } finally {
    removePath(probe);
  }
}

/** Whether two paths lead to one existing file, through links or not. */
export function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false, bigint: true }));
  if (!first || !second) return false;
  const [realA, realB] = [a, b].map(canonicalPath);
  if (realA === realB) return true;
  if ((['dev', 'ino', 'size', 'mtimeNs'] as const).some((field) => first[field] !== second[field])) return false;
  // SSHFS-Win and WebDAV give everything one inode number. They have no hard links, but may ignore case.
  const inodesDiffer = first.ino !== 0n && first.ino !== statSync(dirname(realA), { bigint: true }).ino;
  return inodesDiffer || realA.toLowerCase() === realB.toLowerCase();
}

function canonicalPath(path: string): string {
  try {
    return realpathSync(path);
  } catch {
    // A pipe has no real path.
    return resolve(path);
  }
}
