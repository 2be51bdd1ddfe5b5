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
import { parseTour } from '../exhibit/index.js';
import { ASSETS, readAsset } from './assets.js';
import { checkModelFile, publicName } from './model-file.js';
import { GENERATOR_TAG, titleOf, viewerPage } from './pages.js';
import { drawPoster, POSTER_SIZE } from './poster.js';
import { parseStrings, readSideFile } from './side-files.js';

export interface PublishOptions extends Pick<JobOptions, 'signal' | 'onProgress' | 'onWarning'> {
  /** The page's title, also shown over the model. Default: the one stored in the model, or else the file's name. */
  title?: string;
  /** A JSON file of annotations and saved views, as the viewer of `serve` downloads it. */
  annotations?: string;
  /** A JSON file of replacements for the viewer's strings, with their language in `lang`. */
  strings?: string;
  /** Where the site will be. Most link previews need it to find the poster. */
  url?: string;
}

export interface PublishResult {
  /** The names in the folder that make up the site. */
  files: string[];
  bytes: number;
}

const PAGE = 'index.html';
const POSTER = 'octolod-poster.jpg';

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
  const { metadata } = await checkModelFile(model);
  const fileName = publicName(model);
  const title = options.title ?? metadata.title ?? titleOf(fileName);
  const tour = readSideFile(options.annotations, parseTour);
  const strings = readSideFile(options.strings, parseStrings);
  const url = options.url === undefined ? undefined : folderUrl(options.url);
  const files = [PAGE, ...ASSETS, fileName];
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
    for (const name of ASSETS) writeFileSync(job.stage(join(folder, name)), readAsset(name));
    const poster = await drawPoster(model, job.signal).catch((error: Error) => {
      // A model that is at fault must not be published, but a missing image library need not stop the site.
      if (error instanceof OctolodError) throw error;
      job.warn(`the site has no poster: ${error.message}`);
    });
    if (poster) {
      writeFileSync(job.stage(join(folder, POSTER)), poster);
      files.push(POSTER);
    }
    const preview = poster ? { poster: POSTER, ...POSTER_SIZE, description: metadata.credit, url } : undefined;
    writeFileSync(job.stage(page), viewerPage({ title, label: title, fileName, tour, strings, preview }));
  });
  return { files, bytes: files.reduce((sum, name) => sum + statSync(join(folder, name)).size, 0) };
}

/** The poster is found relative to this, so a folder's address must end in a slash. */
function folderUrl(text: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.protocol.startsWith('http'))
    throw new OctolodError('usage', `the site's address must start with https:// or http://, got ${text}`);
  if (!/(\/|\.html)$/.test(url.pathname)) url.pathname += '/';
  return url.href;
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
