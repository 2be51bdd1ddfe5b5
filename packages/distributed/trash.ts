import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { renameFile, UNFINISHED } from '../disk/index.js';
import { MOST_DISCARDED, type Discard } from './protocol.js';

/**
 * Has workers remove scratch files, which takes time in proportion to their size. Each is first moved into a folder
 * that goes when the build ends, so a late worker can remove nothing that is in use.
 */
export class Trash {
  private open?: Discard & { files: number };
  private made = 0;
  private readonly pending = new Set<Promise<unknown>>();

  /** The folders are made in `parent`. Each goes to `empty` when it is full, or flushed. */
  constructor(
    private readonly parent: string,
    private readonly empty: (discard: Discard) => Promise<unknown>,
  ) {}

  /** As `TaskRunner.takeForRemoval`. */
  take(path: string, when: 'now' | 'soon'): boolean {
    // The jobs' folders must stay where they are.
    if (path.endsWith(UNFINISHED)) return false;
    try {
      const open = (this.open ??= this.makeFolder());
      if (when === 'now') renameFile(path, join(this.parent, open.folder, String(open.files)));
      else open.toMove.push(basename(path));
      if (++open.files === MOST_DISCARDED) this.flush();
      return true;
    } catch {
      return false;
    }
  }

  /** Sends what has been taken so far. */
  flush(): void {
    if (!this.open?.files) return;
    const { folder, toMove } = this.open;
    this.open = undefined;
    // Whatever a worker fails to remove goes when the build ends.
    const emptying = this.empty({ folder, toMove })
      .catch(() => undefined)
      .finally(() => this.pending.delete(emptying));
    this.pending.add(emptying);
  }

  async finish(): Promise<void> {
    this.flush();
    await Promise.all(this.pending);
  }

  private makeFolder(): Discard & { files: number } {
    const folder = `trash-${this.made++}`;
    mkdirSync(join(this.parent, folder));
    return { folder, toMove: [], files: 0 };
  }
}
