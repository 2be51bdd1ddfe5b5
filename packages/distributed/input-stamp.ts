import { statSync } from 'node:fs';

/** Tells a shared input from another file at the same path, by what every machine sees alike. */
export function inputStamp(path: string): string {
  try {
    const stats = statSync(path);
    return stats.isDirectory() ? 'folder' : `${stats.size} ${Math.floor(stats.mtimeMs / 1000)}`;
  } catch {
    return 'missing';
  }
}
