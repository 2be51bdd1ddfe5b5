import { linkSync, readdirSync, readFileSync, statSync, utimesSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { removePath, systemCode } from './file-system.js';

const LOCK_NAME = /^lock\.(\d+)$/;
const HEARTBEAT_MS = 5_000;
/** Another machine's processes cannot be asked, so its lock lapses when its heartbeat stops. */
const LAPSE_MS = 30_000;

export interface LockHolder {
  host: string;
  pid: number;
  /** Its start time, which tells it from a later process with the same pid. Empty where the system does not say. */
  started: string;
}

export const isLockFile = (name: string): boolean => name.startsWith('lock.');

/**
 * Takes a folder for this process, or returns who has it. Locks are files named `lock.N`, and the highest N
 * counts. A dead holder's is not removed first, which would be a race: rivals try to create N + 1, and one succeeds.
 */
export function lockFolder(folder: string): { release: () => void } | { holder: LockHolder } {
  const self: LockHolder = { host: hostname(), pid: process.pid, started: startOf(process.pid) };
  for (;;) {
    const latest = readdirSync(folder).reduce(
      (most, name) => Math.max(most, Number(LOCK_NAME.exec(name)?.[1] ?? 0)),
      0,
    );
    const holder = latest > 0 ? livingHolder(join(folder, `lock.${latest}`)) : undefined;
    // Whoever comes after a release may take a lower number, so look again.
    if (holder === 'released') continue;
    if (holder) return { holder };
    const path = join(folder, `lock.${latest + 1}`);
    if (!createWhole(path, JSON.stringify(self))) continue;
    const heartbeat = setInterval(() => touch(path), HEARTBEAT_MS).unref();
    return {
      release: () => {
        clearInterval(heartbeat);
        removePath(path);
      },
    };
  }
}

/** Creates a file with its text in one step. Returns false if it exists. */
function createWhole(path: string, text: string): boolean {
  const draft = `${path}.${hostname()}.${process.pid}`;
  writeFileSync(draft, text);
  try {
    try {
      linkSync(draft, path);
    } catch (error) {
      if (systemCode(error) === 'EEXIST') throw error;
      // FAT and exFAT drives have no hard links.
      writeFileSync(path, text, { flag: 'wx' });
    }
    return true;
  } catch (error) {
    if (systemCode(error) === 'EEXIST') return false;
    throw error;
  } finally {
    removePath(draft);
  }
}

function touch(path: string): void {
  try {
    utimesSync(path, new Date(), new Date());
  } catch {
    // The folder is gone, which the job's next write reports.
  }
}

function livingHolder(path: string): LockHolder | 'released' | undefined {
  try {
    const holder = JSON.parse(readFileSync(path, 'utf8')) as LockHolder;
    if (holder.host !== hostname()) return Date.now() - statSync(path).mtimeMs < LAPSE_MS ? holder : undefined;
    return isRunning(holder) ? holder : undefined;
  } catch (error) {
    return systemCode(error) === 'ENOENT' ? 'released' : undefined;
  }
}

function isRunning({ pid, started }: LockHolder): boolean {
  if (started) return startOf(pid) === started;
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return systemCode(error) === 'EPERM';
  }
}

/** A running process's start time on Linux. Empty for a zombie, and on other systems. */
function startOf(pid: number): string {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? '' : fields[19];
  } catch {
    return '';
  }
}
