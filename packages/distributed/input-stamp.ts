import { statSync } from 'node:fs';

/** Identifies an input by its size and its date in whole seconds, which every machine sees alike. */
export function inputStamp(path: string): string {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? 'folder' : `${stats.size} ${Math.floor(stats.mtimeMs / 1000)}`;
  } catch {
    return 'missing';
  }
}
