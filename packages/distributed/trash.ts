import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { renameFile, UNFINISHED } from '../disk/index.js';

const MOST_IN_FOLDER = 256;

/**
 * Has workers remove scratch files, which takes time in proportion to their size. Each is moved at once into a folder
 * of the build's own, so its name is free again, and a late worker can remove nothing that is in use.
 */
export class Trash {
  private open?: { name: string; files: number };
  private made = 0;
  private readonly pending = new Set<Promise<unknown>>();

  /** The folders are made in `parent`. `empty` is given the name of each when it is full, or flushed. */
  constructor(
    private readonly parent: string,
    private readonly empty: (name: string) => Promise<unknown>,
  ) {}

  /** Returns whether it took the file. If not, the caller removes it, and reports any fault. */
  take(path: string): boolean {
    // The jobs' folders, and this one's parent, must stay where they are.
    if (path.endsWith(UNFINISHED)) return false;
    try {
      const folder = (this.open ??= this.makeFolder());
      renameFile(path, join(this.parent, folder.name, String(folder.files)));
      if (++folder.files === MOST_IN_FOLDER) this.flush();
      return true;
    } catch {
      return false;
    }
  }

  private makeFolder(): { name: string; files: number } {
    const name = `trash-${this.made++}`;
    mkdirSync(join(this.parent, name));
    return { name, files: 0 };
  }

  /** Sends what has been taken so far. */
  flush(): void {
    if (!this.open?.files) return;
    // Whatever a worker fails to remove goes when the build ends.
    const emptying = this.empty(this.open.name)
      .catch(() => undefined)
      .finally(() => this.pending.delete(emptying));
    this.pending.add(emptying);
    this.open = undefined;
  }

  async finish(): Promise<void> {
    this.flush();
    await Promise.all(this.pending);
  }
}
