import {
  createReadStream,
  createWriteStream,
  existsSync,
  mkdirSync,
  readFileSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { explainFileError, isSameFile, MEGABYTE, withJob, type Job, type JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { checkModelFile, publicName } from './model-file.js';
import { GENERATOR_TAG, titleOf, viewerPage } from './pages.js';
import { scriptPath, SCRIPTS } from './scripts.js';

export interface PublishOptions extends Pick<JobOptions, 'signal' | 'onProgress'> {
  /** The page's title, also shown over the model. Default: the file's name. */
  title?: string;
}

export interface PublishResult {
  /** The names in the folder that make up the site. */
  files: string[];
  bytes: number;
}

const PAGE = 'index.html';

/**
 * Writes a static site that shows `model` into `folder`, ready to upload to a plain web host. It replaces an earlier
 * site of its own, page last, and leaves other files in the folder alone.
 *
 * @example
 * import { publish } from 'octolod';
 *
 * const { files, bytes } = await publish('statue.olod', 'site', { title: 'Statue of a dragon' });
 * console.log(`upload ${files.join(', ')}: ${bytes} bytes`);
 */
export async function publish(model: string, folder: string, options: PublishOptions = {}): Promise<PublishResult> {
  await checkModelFile(model);
  const fileName = publicName(model);
  const [page, copy] = [join(folder, PAGE), join(folder, fileName)];
  prepareFolder(folder);
  await withJob({ inputs: [model], output: page }, options, async (job) => {
    if (existsSync(page) && !readFileSync(page, 'utf8').includes(GENERATOR_TAG)) {
      throw new OctolodError(
        'usage',
        `${page} was not written by octolod, and would be lost: publish to another folder, or move it`,
      );
    }
    if (!isSameFile(model, copy)) await copyModel(model, job.stage(copy), job);
    for (const name of SCRIPTS) writeFileSync(job.stage(join(folder, name)), readFileSync(scriptPath(name)));
    writeFileSync(job.stage(page), viewerPage({ title: options.title ?? titleOf(fileName), fileName }));
  });
  const files = [PAGE, ...SCRIPTS, fileName];
  return { files, bytes: files.reduce((sum, name) => sum + statSync(join(folder, name)).size, 0) };
}

function prepareFolder(folder: string): void {
  try {
    if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
      throw new OctolodError('usage', `the output ${folder} is a file: name a folder`);
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw explainFileError(error, folder);
  }
}

/** By streams, since a plain copy of gigabytes could neither report progress nor be stopped. */
async function copyModel(from: string, to: string, job: Job): Promise<void> {
  const { size } = statSync(from);
  job.requireSpace({ scratch: 0, output: size });
  const reader = createReadStream(from, { highWaterMark: MEGABYTE });
  const copying = pipeline(reader, createWriteStream(to), { signal: job.signal });
  reader.on('data', () => job.phases.report('copying', reader.bytesRead / size));
  await copying;
}
