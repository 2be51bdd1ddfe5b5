// Plans the tasks that read images, so that their processes fit in the job's memory budget beside the job's own.
import { MEGABYTE, SMALLEST_MEMORY, withFileReader, type Job } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import { Reading } from '../reading.js';
import type { ImageFacts } from '../images/image-formats.js';
import type { ImageReply, ImageRequest } from './image-process.js';
import { imageTask } from './image-tasks.js';
import type { ImageFile } from './texture.js';
import type { TiledImage } from './tiled-image.js';

/** A task starts one process, which pays for itself over this many images or pixels. */
const IMAGES_PER_TASK = 256;
const PIXELS_PER_TASK = 2 ** 27;
/** Resident megabytes of an idle decoding process, and what the job's threads may add while they wait for it. */
const PROCESS_MEGABYTES = 60;
const WAITING_THREAD_MEGABYTES = 14;
/** A streamed image takes this many megabytes, and this many bytes for each of its columns. */
const IMAGE_MEGABYTES = 8;
const COLUMN_BYTES = 4500;
/** The size of Node's pool of threads for native code, in which sharp works. */
const MOST_AT_ONCE = 4;
/** Even the smallest budget has this much to spare while images are decoded. */
const SPARE_BYTES = 16 * MEGABYTE;
const LONGEST_SIDE = 2 ** 16;

export type Image = ImageFile & ImageFacts;

/** An image to decode at `1 / shrink` of its width and height. */
export type ShrunkImage = Image & Pick<ImageRequest, 'quality'> & { shrink: number };

function groupForTasks<Item>(items: readonly Item[], pixelsOf: (item: Item) => number): Item[][] {
  const groups: Item[][] = [];
  let pixels = Infinity;
  for (const item of items) {
    if (pixels >= PIXELS_PER_TASK || groups[groups.length - 1].length === IMAGES_PER_TASK) {
      groups.push([]);
      pixels = 0;
    }
    groups[groups.length - 1].push(item);
    pixels += pixelsOf(item);
  }
  return groups;
}

function isReadable(reply: ImageReply, { name }: ImageFile, job: Job): reply is ImageFacts {
  const fault =
    'error' in reply
      ? reply.error
      : Math.max(reply.width, reply.height) > LONGEST_SIDE && `a side is longer than ${LONGEST_SIDE} pixels`;
  if (fault !== false)
    job.warn(
      `${name}: this texture cannot be read (${fault}), so its faces get a plain colour: save it again as JPEG or PNG`,
    );
  return fault === false;
}

/** How many decoding processes fit in what the job's own process leaves, and how many images in each. */
async function planProcesses(job: Job, tasks: number, imageMegabytes: number): Promise<[number, number]> {
  const { memory, threads } = job.budget;
  const wanted = Math.min(threads, tasks);
  const spare = (): number => memory - process.memoryUsage.rss() / MEGABYTE - threads * WAITING_THREAD_MEGABYTES;
  // The threads' arenas hold what earlier tasks left in them.
  if (spare() < wanted * PROCESS_MEGABYTES + threads * imageMegabytes) await job.renewThreads();
  const processes = Math.max(1, Math.min(wanted, Math.floor(spare() / (PROCESS_MEGABYTES + imageMegabytes))));
  const fitting = Math.floor((spare() / processes - PROCESS_MEGABYTES) / imageMegabytes);
  return [processes, Math.max(1, Math.min(fitting, MOST_AT_ONCE, Math.ceil(threads / processes)))];
}

/** Runs one task for each group of requests, and returns all the replies in order. */
async function runInProcesses(
  groups: readonly ImageRequest[][],
  reading: Reading,
  imageMegabytes: number,
): Promise<ImageReply[]> {
  if (groups.length === 0) return [];
  const [processes, atOnce] = await planProcesses(reading.job, groups.length, imageMegabytes);
  const replies = new Array<ImageReply[]>(groups.length);
  const queue = groups.entries();
  const work = async (): Promise<void> => {
    for (const [index, images] of queue) replies[index] = await reading.run(imageTask, `${index}`, { images, atOnce });
  };
  await Promise.all(Array.from({ length: processes }, work));
  return replies.flat();
}

/**
 * Reads the images' headers, and returns them by path. It warns of those that cannot be read, and leaves them out.
 * `decoding: false` says that portable images will only be copied.
 *
 * @example
 * const images = await sizeImages(textures.flatMap((texture) => texture.images), job);
 * const decoded = await decodeImages([...images.values()].map((image) => ({ ...image, shrink: 1 })), job);
 */
export async function sizeImages(
  files: readonly ImageFile[],
  job: Job,
  { decoding = true } = {},
): Promise<Map<string, Image>> {
  const distinct = [
    ...new Map(files.map(({ path, name, ignoresProfile }) => [path, { path, name, ignoresProfile }])).values(),
  ];
  const requests = distinct.map(({ path }) => ({ path }));
  const replies = await runInProcesses(
    groupForTasks(requests, () => 0),
    new Reading(job),
    IMAGE_MEGABYTES,
  );
  const images = new Map<string, Image>();
  replies.forEach((reply, index) => {
    if (isReadable(reply, distinct[index], job)) images.set(distinct[index].path, { ...distinct[index], ...reply });
  });
  for (const image of images.values()) {
    const needed = Math.ceil(SMALLEST_MEMORY + PROCESS_MEGABYTES + megabytesToDecode(image));
    if (image.heldBytes <= SPARE_BYTES || (image.isPortable && !decoding) || needed <= job.budget.memory) continue;
    throw new OctolodError(
      'limit',
      `${image.name} is of a kind that must be decoded whole, as a progressive JPEG is: give --memory ${needed} or more, or save it as baseline JPEG or plain PNG`,
    );
  }
  return images;
}

const megabytesToDecode = ({ width, heldBytes }: ImageFacts): number =>
  IMAGE_MEGABYTES + (COLUMN_BYTES * width + heldBytes) / MEGABYTE;

/**
 * Decodes images into scratch files, which the caller deletes. No other task of the job may be running.
 * The result is by the original's path. It lacks any image that is damaged, of which there is a warning.
 */
export async function decodeImages(
  images: readonly ShrunkImage[],
  job: Job,
  formatOf?: (image: Image) => ImageRequest['format'],
): Promise<Map<string, TiledImage>> {
  const reading = new Reading(job);
  const requests = images.map((image, index) => {
    const [width, height] = [image.width, image.height].map((side) => Math.ceil(side / image.shrink));
    return { image, output: { path: reading.path(`image.${index}`), width, height } };
  });
  const replies = await runInProcesses(
    groupForTasks(requests, ({ image }) => image.width * image.height).map((group) =>
      group.map(({ image, output }) => ({
        path: image.path,
        ignoresProfile: image.ignoresProfile,
        output,
        format: formatOf?.(image),
        quality: image.quality,
      })),
    ),
    reading,
    images.reduce((most, image) => Math.max(most, megabytesToDecode(image)), 0),
  );
  const decoded = requests.filter(({ image }, index) => isReadable(replies[index], image, job));
  return new Map(decoded.map(({ image, output }) => [image.path, output]));
}

/** For each image, by its path, a JPEG or PNG of it: itself if it is portable, and otherwise a copy in scratch. */
export async function portableImages(images: readonly Image[], job: Job): Promise<Map<string, string>> {
  const others = images.filter(({ isPortable }) => !isPortable).map((image) => ({ ...image, shrink: 1 }));
  // A PNG of an image that was lossy would be several times the size, and no better.
  const isLossy = ({ path }: Image): boolean =>
    /^(\xff\xd8|RIFF|\xabKTX|....ftyp)/s.test(
      withFileReader(path, (reader) => reader.read(Buffer.alloc(8))).toString('latin1'),
    );
  const copies = await decodeImages(others, job, (image) => (isLossy(image) ? 'jpeg' : 'png'));
  return new Map([
    ...images.filter(({ isPortable }) => isPortable).map(({ path }) => [path, path] as const),
    ...[...copies].map(([path, copy]) => [path, copy.path] as const),
  ]);
}
