// Turns what the user named, which may be folders and ZIP archives, into a list of files.
import { readdirSync, realpathSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { explainFileError } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { pointCloudError } from './point-cloud-error.js';
import { FORMAT_LIST, formatByExtension, isPointFile } from './readers/formats.js';
import { extensionOf, refusalOf } from './readers/unread-formats.js';
import type { Reading } from './reading.js';
import { isSideFile } from './side-files.js';
import type { InputFile } from './source.js';
import { allowedToUnpack } from './unpack.js';
import { isZip, unzipTask } from './unzip.js';

/** Hidden files, and the scratch of this or another job. */
const NOT_PIECES = /^\.|\.octolod-tmp$|^__MACOSX$/;
/** Some sites deliver an archive that holds the author's own. */
const MOST_NESTING = 2;

type Listed = Pick<InputFile, 'name' | 'original'>;

/** The archive that a file came out of: what it may still unpack to, and how deep in archives it is. */
interface Nesting {
  left: { bytes: number };
  depth: number;
}

function listFolder(folder: string, visited: Set<string>): string[] {
  if (visited.has(realpathSync(folder))) return [];
  visited.add(realpathSync(folder));
  return readdirSync(folder)
    .filter((name) => !NOT_PIECES.test(name))
    .sort()
    .flatMap((name) => {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: formatByExtension(name) !== undefined });
      return stats?.isDirectory() ? listFolder(path, visited) : stats?.isFile() ? [path] : [];
    });
}

export class Inputs {
  readonly files: Listed[] = [];
  /** The models and archives in folders that are not read. */
  readonly passedOver: string[] = [];
  /** Each archive's folder in scratch, and its name. */
  private readonly archives: [folder: string, name: string][] = [];

  /** With `points`, a folder that has no meshes stands for its files of points. */
  constructor(
    private readonly reading: Reading,
    private readonly points: boolean,
  ) {}

  async add(inputs: readonly string[]): Promise<void> {
    if (inputs.length === 0) throw new OctolodError('usage', 'name at least one input file or folder');
    const { job } = this.reading;
    try {
      for (const input of inputs) {
        const stats = statSync(input);
        if (stats.isDirectory()) await this.addFolder(input);
        else if (!stats.isFile())
          throw new OctolodError(
            'input',
            `${input} is a pipe or device, and input is read more than once: save it to a file first`,
          );
        else if (isZip(input)) await this.addArchive(input);
        else this.files.push({ name: input, original: resolve(input) });
      }
    } catch (thrown) {
      const error = explainFileError(thrown);
      throw error !== thrown && error instanceof OctolodError
        ? new OctolodError('input', error.message, { cause: thrown })
        : error;
    }
    job.dependOn(this.files.map(({ original }) => original).filter((path) => !this.isUnpacked(path)));
  }

  isUnpacked(path: string): boolean {
    return this.shown(path) !== path;
  }

  /** Puts archives' names in place of their folders in scratch. */
  shown(text: string): string {
    return this.archives.reduce((changed, [folder, name]) => changed.replaceAll(folder, () => name), text);
  }

  private async addFolder(folder: string, nesting?: Nesting): Promise<void> {
    const visited = new Set<string>();
    const all = listFolder(folder, visited);
    if (!nesting) this.reading.job.dependOn([...visited]);
    const meshes = all.filter((path) => formatByExtension(path));
    const clouds = all.filter((path) => isPointFile(path) && !isSideFile(path) && !refusalOf(path));
    // A .txt beside other points is most likely a note.
    const surer = clouds.filter((path) => extensionOf(path) !== 'txt');
    const zips = (nesting?.depth ?? 0) < MOST_NESTING ? all.filter((path) => /\.zip$/i.test(path)) : [];
    const chosen = [meshes, this.points ? surer : [], zips, this.points ? clouds : []].find(({ length }) => length > 0);
    const name = this.shown(folder);
    if (!chosen) {
      const [refusal] = all.flatMap((path) => refusalOf(this.shown(path)) ?? []);
      if (refusal) throw refusal;
      if (surer.length > 0) throw pointCloudError(this.shown(surer[0]));
      throw new OctolodError(
        'input',
        `${name} is ${nesting ? 'an archive' : 'a folder'} with no meshes in it: the formats are ${FORMAT_LIST}`,
      );
    }
    const others = [
      ...all.filter((path) => refusalOf(path)),
      ...(chosen === zips ? [] : zips),
      ...(chosen === surer ? [] : surer.filter((path) => extensionOf(path) !== 'csv')),
    ];
    for (const path of others) this.passedOver.push(basename(path));
    if (nesting) this.warnOfTwins(chosen);
    for (const path of chosen) {
      if (chosen === zips) await this.addArchive(path, nesting);
      else this.files.push({ name: this.shown(path), original: resolve(path) });
    }
  }

  private async addArchive(path: string, nesting?: Nesting): Promise<void> {
    const { reading, archives } = this;
    const name = this.shown(path);
    const refusal = refusalOf(name);
    if (refusal) throw refusal;
    if (!nesting) reading.job.dependOn([resolve(path)]);
    const { left, depth } = nesting ?? { left: { bytes: allowedToUnpack(statSync(path).size) }, depth: 0 };
    const id = `${archives.length}.zip`;
    const folder = reading.path(id);
    archives.push([folder, name]);
    left.bytes -= await reading.run(unzipTask, id, { name, path: resolve(path), folder, allowedBytes: left.bytes });
    await this.addFolder(folder, { left, depth: depth + 1 });
  }

  /** Downloads often hold one model in several formats. */
  private warnOfTwins(paths: string[]): void {
    const byStem = new Map<string, string>();
    for (const path of paths) {
      const stem = path.replace(/\.\w+(\.gz)?$/i, '');
      const twin = byStem.get(stem);
      byStem.set(stem, path);
      if (twin)
        return this.reading.job.warn(
          `${this.shown(twin)} and ${basename(path)} were both read: if they are the same model, give just one`,
        );
    }
  }
}
