// What a task from another machine may touch. A thread runs one task at a time, so one variable holds it.
import { lstatSync, realpathSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { OctolodError } from '../errors/index.js';

export interface TaskBounds {
  /** No file outside this folder may be opened. */
  root?: string;
  /** Unfinished files are written here, so whoever removes this folder stops the task from finishing any. */
  unfinishedFolder?: string;
}

let bounds: TaskBounds = {};

export function setTaskBounds(next: TaskBounds = {}): void {
  bounds = next;
}

/** Where to write the file that will become `path`, less a suffix. */
export const unfinishedStem = (path: string): string =>
  bounds.unfinishedFolder ? join(bounds.unfinishedFolder, basename(path)) : path;

/** Returns `path` if this task may open it. `FileReader` and `FileWriter` call this themselves. */
export function permitted(path: string): string {
  if (bounds.root === undefined || liesWithin(bounds.root, path)) return path;
  throw new OctolodError('input', `${path} is outside ${bounds.root}, the folder that this worker is confined to`);
}

/** Whether `path`, which need not exist, is `folder` or under it once symbolic links are followed. */
export function liesWithin(folder: string, path: string): boolean {
  const [outer, inner] = [realPath(resolve(folder)), realPath(path)];
  return (
    outer !== undefined &&
    inner !== undefined &&
    (inner === outer || inner.startsWith(outer.endsWith(sep) ? outer : outer + sep))
  );
}

/** Undefined where it cannot be resolved, as for a dangling link. */
function realPath(path: string): string | undefined {
  try {
    // The native call, unlike Node's own, follows a link before it applies the `..` after it.
    if (lstatSync(path, { throwIfNoEntry: false })) return realpathSync.native(path);
    const parent = dirname(path) === path || basename(path) === '..' ? undefined : realPath(dirname(path));
    return parent && join(parent, basename(path));
  } catch {
    return undefined;
  }
}
