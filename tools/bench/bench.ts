import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, statfsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { OctolodError } from '../../packages/errors/index.js';
import { formatBytes, printNote } from '../cli/terminal.js';
import { fetchDragon } from '../demo/dragon.js';
import { measure, type Measurement, type MeasureOptions } from './measure.js';
import { meshoptSimplify } from './peers/index.js';
import { scanBytes, scanName, writeScan, type ScanOptions } from './scan/write-scan.js';
import { writeWall } from './scan/write-wall.js';
import type { Table } from './table.js';

/** The command line's script, for suites that start it themselves. */
export const CLI = fileURLToPath(new URL('../cli/main.js', import.meta.url));

/**
 * `default` goes up to scan 4, `large` adds scan 11, and `huge` scans 21 and 34. `small` is scan 2, for `--against`.
 */
export const SIZES = ['small', 'default', 'large', 'huge'] as const;
export type Size = (typeof SIZES)[number];

/** A generated input larger than this is deleted when the run ends. */
const LARGEST_KEPT = 2.5 * 2 ** 30;

/** The default export of each file in `suites/`. The file's name picks it on the command line. */
export interface Suite {
  title: string;
  run(bench: Bench, table: Table): Promise<void>;
}

export interface BenchOptions {
  size: Size;
  cache: string;
  /** A folder of ready inputs, which is only read. */
  inputs?: string;
  /** Seconds from an earlier run, in place of measuring the yardstick. */
  yardstick?: number;
}

/** A run of the command line, with its `--json` object. */
export type CommandRun<Result> = Measurement & { result: Result };

/** What suites share: inputs, a folder to work in, and measurements that are made once. */
export class Bench {
  private readonly cache: string;
  private readonly work: string;
  private readonly disposable: string[] = [];
  private readonly shared = new Map<string, Promise<unknown>>();

  constructor(private readonly options: BenchOptions) {
    this.cache = resolve(options.cache);
    mkdirSync(this.cache, { recursive: true });
    this.work = mkdtempSync(join(this.cache, 'bench-'));
  }

  /** Whether the run includes the rows of this size. */
  includes(size: Size): boolean {
    return SIZES.indexOf(size) <= SIZES.indexOf(this.options.size);
  }

  /** Names a file in a folder that is emptied after each suite. */
  path(name: string): string {
    return join(this.work, name);
  }

  dragon(): string {
    return fetchDragon(this.cache);
  }

  /** The path of scan `k`, which is generated on first use. */
  scan(k: number, options: ScanOptions = {}): string {
    const name = scanName(k, options);
    const path = join(this.cache, name);
    const ready = [resolve(this.options.inputs ?? this.cache, name), path].find((candidate) => existsSync(candidate));
    if (ready) return ready;
    const bytes = scanBytes(k, options);
    this.requireSpace(bytes, name);
    printNote(`generating ${name} (${formatBytes(bytes)})`);
    if (bytes > LARGEST_KEPT) this.disposable.push(path);
    writeScan(path, { ...options, k, dragon: this.dragon() });
    return path;
  }

  /** The path of wall `k`, which is `wallK/wall.obj` among the ready inputs, or else is generated for this suite. */
  async wall(k: number): Promise<string> {
    const ready = resolve(this.options.inputs ?? this.cache, `wall${k}`, 'wall.obj');
    if (existsSync(ready)) return ready;
    const made = this.path(join(`wall${k}`, 'wall.obj'));
    if (existsSync(made)) return made;
    printNote(`generating wall ${k}`);
    return writeWall(this.path(`wall${k}`), k);
  }

  /** The meshes in the folder `real` among the ready inputs. */
  realMeshes(): string[] {
    const folder = resolve(this.options.inputs ?? this.cache, 'real');
    const names = existsSync(folder) ? readdirSync(folder).sort() : [];
    return names.filter((name) => /\.(ply|stl|obj|glb|gltf)$/i.test(name)).map((name) => join(folder, name));
  }

  requireSpace(bytes: number, purpose: string): void {
    const { bavail, bsize } = statfsSync(this.cache);
    if (bavail * bsize >= bytes) return;
    throw new OctolodError(
      'disk',
      `${purpose} needs ${formatBytes(bytes)} in ${this.cache}, and ${formatBytes(bavail * bsize)} are free: name another folder with --cache`,
    );
  }

  /** Runs `octolod ARGS --json` as a whole process. For `peakScratch`, give one folder as `--tmp` and as `scratch`. */
  async octolod<Result>(args: readonly (string | number)[], options?: MeasureOptions): Promise<CommandRun<Result>> {
    printNote(`octolod ${args.join(' ')}`);
    const run = await measure([process.execPath, CLI, ...args.map(String), '--json'], options);
    return { ...run, result: JSON.parse(run.stdout) as Result };
  }

  /** Calls `make` once in a run, however many suites ask for `key`. */
  once<Value>(key: string, make: () => Promise<Value>): Promise<Value> {
    if (!this.shared.has(key)) this.shared.set(key, make());
    return this.shared.get(key) as Promise<Value>;
  }

  /** The `.olod` of a scan, built once for a suite. */
  async model(k: number): Promise<string> {
    const path = this.path(`scan${k}.olod`);
    if (!existsSync(path)) await this.octolod(['build', this.scan(k), '-o', path]);
    return path;
  }

  /** The seconds that meshoptimizer's `simplify` call takes to bring scan 4 to 100,000 triangles. */
  yardstick(): Promise<number> {
    return this.once('yardstick', async () => {
      if (this.options.yardstick !== undefined) return this.options.yardstick;
      const input = this.scan(4);
      printNote('measuring the yardstick');
      return (await meshoptSimplify(input)).callSeconds;
    });
  }

  emptyWorkFolder(): void {
    rmSync(this.work, { recursive: true, force: true });
    mkdirSync(this.work);
  }

  close(): void {
    for (const path of [this.work, ...this.disposable]) rmSync(path, { recursive: true, force: true });
  }
}
