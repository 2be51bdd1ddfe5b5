import { createHash } from 'node:crypto';
import { accessSync, constants, statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { OctolodError } from '../errors/index.js';
import { flushFile, isSameFile, removePath, renameFile } from './file-system.js';
import { explainFileError } from './files.js';

/** Leaves room for a suffix within the 255 bytes that a name may have. */
const NAME_CHARACTERS = 40;

/** Starts the names of temporary files for `path`: readable, and different for every `path` and `salt`. */
export function temporaryStem(path: string, salt = ''): string {
  const digest = createHash('sha256')
    .update(`${resolve(path)}\0${salt}`)
    .digest('hex')
    .slice(0, 8);
  return `${[...basename(path)].slice(0, NAME_CHARACTERS).join('')}.${digest}`;
}

export function refuseToOverwrite(output: string, inputs: readonly string[]): void {
  const target = statSync(output, { throwIfNoEntry: false });
  if (!target) return;
  if (target.isDirectory()) throw new OctolodError('usage', `the output ${output} is a folder: name a file`);
  if (!target.isFile()) throw new OctolodError('usage', `the output ${output} is not a regular file`);
  if (inputs.some((input) => isSameFile(input, output)))
    throw new OctolodError('usage', `the output ${output} is also an input: choose another name`);
}

/** An output that is written beside its final place, and takes that place only when whole. */
export class StagedOutput {
  /** Where to write. */
  readonly path: string;
  private isWhole = false;

  /** `owner` is the job's scratch folder. So two jobs never share a file, and a rerun overwrites what it left. */
  constructor(
    readonly finalPath: string,
    owner: string,
  ) {
    const folder = dirname(resolve(finalPath));
    this.path = join(folder, `${temporaryStem(finalPath, owner)}.partial`);
    try {
      accessSync(folder, constants.W_OK);
    } catch (error) {
      throw explainFileError(error, `cannot write to ${folder}`);
    }
  }

  commit(): void {
    flushFile(this.path);
    this.isWhole = true;
    try {
      renameFile(this.path, this.finalPath);
    } catch (cause) {
      const { message } = explainFileError(cause, this.finalPath) as Error;
      throw new OctolodError(
        'disk',
        `cannot replace ${message}. The finished file is kept as ${this.path}: close any program that uses either, and rename it`,
        { cause },
      );
    }
  }

  /** Removes the file, unless it is whole and lacks only its name. */
  discard(): void {
    if (!this.isWhole) removePath(this.path);
  }
}
