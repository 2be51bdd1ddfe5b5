import { appendFileSync, existsSync, mkdirSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { hostname, uptime } from 'node:os';
import { join } from 'node:path';
import { OctolodError } from '../errors/index.js';
import { removePath, systemCode } from './file-system.js';
import { readJsonFile, UNFINISHED, writeJsonFile } from './files.js';
import { isLockFile, lockFolder } from './folder-lock.js';

const MANIFEST = 'manifest.json';
/** The files read, each with its stamp: size and dates. It is appended to, as a job finds textures one by one. */
const STAMPS = 'stamps.jsonl';
/** The stamp of a pipe or device, which says nothing about what it will give next. */
const SPECIAL = 'special';
/** Starts a folder's stamp. Its date shows a resume that files came or went, but the job's own files change it too. */
const FOLDER = 'folder';
const BOOT_TOLERANCE_S = 60;

/** What the folder's contents were made from. */
interface Manifest {
  settings: string;
  host: string;
  bootTime: number;
}

/** A locked folder of intermediate files, which keeps the results of finished tasks for a resume. */
export class Scratch {
  /** Whether an earlier run's work was kept. */
  readonly resumed: boolean;
  /** See `TaskRunner.takeForRemoval`. */
  takeForRemoval?: (path: string, when: 'now' | 'soon') => boolean | undefined;
  private readonly manifest: Manifest;
  private readonly stamps: Map<string, string>;
  private readonly unlock: () => void;
  private hasManifest = false;

  /** Keeps what the folder holds only if it was made with these `settings` from unchanged files. */
  constructor(
    readonly folder: string,
    settings: string | undefined,
  ) {
    mkdirSync(folder, { recursive: true });
    const lock = lockFolder(folder);
    if ('holder' in lock) {
      const { pid, host } = lock.holder;
      throw new OctolodError(
        'disk',
        `another job (process ${pid} on ${host}) is writing this output, with scratch in ${folder}: wait for it or stop it`,
      );
    }
    this.unlock = lock.release;
    const earlier = this.recall<Manifest>(MANIFEST);
    this.manifest = { settings: settings ?? '', host: hostname(), bootTime: Date.now() / 1000 - uptime() };
    this.stamps = readStamps(this.path(STAMPS));
    this.resumed =
      settings !== undefined &&
      earlier !== undefined &&
      stillHolds(earlier, this.manifest) &&
      [...this.stamps].every(([path, stamp]) => stamp !== SPECIAL && stampOf(path) === stamp);
    if (!this.resumed) {
      this.stamps.clear();
      this.remove(this.path(MANIFEST));
    }
    for (const name of readdirSync(folder)) {
      if (!isLockFile(name) && (!this.resumed || name.endsWith(UNFINISHED))) this.remove(this.path(name));
    }
  }

  path(name: string): string {
    return join(this.folder, name);
  }

  remove(...paths: string[]): void {
    for (const path of paths) if (!this.takeForRemoval?.(path, 'now')) removePath(path);
  }

  /** Notes files, present or missing, whose change makes the next run start afresh. */
  dependOn(paths: readonly string[]): void {
    const added = paths.filter((path) => !this.stamps.has(path)).map((path) => [path, stampOf(path)] as const);
    for (const [path, stamp] of added) this.stamps.set(path, stamp);
    appendFileSync(this.path(STAMPS), `\n${JSON.stringify(added)}`);
    if (!this.hasManifest) this.remember(MANIFEST, this.manifest);
    this.hasManifest = true;
  }

  /** A noted file whose contents have changed since, if there is one. */
  changedFile(): string | undefined {
    // A new link or owner changes only the third field, ctime, which is no reason to throw work away now.
    const contents = (stamp: string): string => stamp.split(' ', 2).join();
    return [...this.stamps].find(
      ([path, stamp]) => !stamp.startsWith(FOLDER) && contents(stampOf(path)) !== contents(stamp),
    )?.[0];
  }

  remember(name: string, value: unknown): void {
    writeJsonFile(this.path(name), value);
  }

  recall<Value>(name: string): Value | undefined {
    try {
      return readJsonFile<Value>(this.path(name));
    } catch (error) {
      if (error instanceof SyntaxError || systemCode(error) === 'ENOENT') return undefined;
      throw error;
    }
  }

  /** Bytes in the folder now. */
  size(): number {
    return readdirSync(this.folder).reduce(
      (sum, name) => sum + (statSync(this.path(name), { throwIfNoEntry: false })?.size ?? 0),
      0,
    );
  }

  /** Once the job has succeeded: offers every file to `takeForRemoval`, while the runner is still open. */
  handOver(): void {
    this.remove(this.path(MANIFEST));
    for (const name of readdirSync(this.folder)) if (!isLockFile(name)) this.takeForRemoval?.(this.path(name), 'soon');
  }

  close({ keep }: { keep: boolean }): void {
    try {
      if (keep) return;
      // The manifest goes first: a kill halfway through must not leave something to resume from.
      this.remove(this.path(MANIFEST));
      for (const name of readdirSync(this.folder)) if (!isLockFile(name)) this.remove(this.path(name));
      this.remove(this.folder);
    } finally {
      this.unlock();
    }
  }
}

function stampOf(path: string): string {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory()) return `${FOLDER} ${stats.mtimeMs}`;
  if (stats && !stats.isFile()) return SPECIAL;
  return stats ? `${stats.size} ${stats.mtimeMs} ${stats.ctimeMs}` : 'missing';
}

function readStamps(path: string): Map<string, string> {
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n') : [];
  return new Map(
    lines.flatMap((line) => {
      try {
        return JSON.parse(line) as [string, string][];
      } catch {
        // A kill cut this line short, before any task could depend on it.
        return [];
      }
    }),
  );
}

function stillHolds(earlier: Manifest, now: Manifest): boolean {
  // Scratch is never flushed to the disk, so it cannot be trusted after this machine lost power.
  const restarted = earlier.host === now.host && Math.abs(earlier.bootTime - now.bootTime) > BOOT_TOLERANCE_S;
  return !restarted && earlier.settings === now.settings;
}
