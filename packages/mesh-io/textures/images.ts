import { MEGABYTE, SMALLEST_MEMORY } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { Reading } from '../reading.js';
import type { ImageReply, ImageSize } from './image-process.js';
import { imageTask } from './image-tasks.js';
import type { TiledImage } from './texel-cache.js';
import type { ImageFile } from './texture.js';

/** A task starts one process, which pays for itself over this many images or pixels. */
const IMAGES_PER_TASK = 256;
const PIXELS_PER_TASK = 2 ** 26;
/** About what a decoding process takes for a 16k image that it can stream. */
const DECODER_MEGABYTES = 192;
/** Even the smallest budget has this much to spare while images are decoded. */
const SPARE_BYTES = 16 * MEGABYTE;
const LONGEST_SIDE = 2 ** 16;

export type Image = ImageFile & ImageSize & { heldBytes: number };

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

function isReadable(
  reply: ImageReply,
  { name }: ImageFile,
  { job }: Reading,
): reply is Exclude<ImageReply, { error: string }> {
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

/** Reads the images' headers, and warns of those that cannot be read. The result is by path. */
export async function sizeImages(files: readonly ImageFile[], reading: Reading): Promise<Map<string, Image>> {
  const distinct = [...new Map(files.map(({ path, name }) => [path, { path, name }])).values()];
  const replies = (
    await reading.runAll(
      imageTask,
      'size',
      groupForTasks(distinct, () => 0).map((group) => ({ images: group.map(({ path }) => ({ path })) })),
    )
  ).flat();
  const images = new Map<string, Image>();
  replies.forEach((reply, index) => {
    if (isReadable(reply, distinct[index], reading)) images.set(distinct[index].path, { ...distinct[index], ...reply });
  });
  for (const { name, heldBytes } of images.values()) {
    const needed = Math.ceil(heldBytes / MEGABYTE) + SMALLEST_MEMORY;
    if (heldBytes <= SPARE_BYTES || needed <= reading.job.budget.memory) continue;
    throw new OctolodError(
      'limit',
      `${name} is progressive or interlaced, and must be decoded whole: give --memory ${needed} or more, or save it as baseline JPEG or plain PNG`,
    );
  }
  return images;
}

/**
 * Decodes each image at `1 / shrink` of its size. The result is by the original's path, and lacks any that are damaged.
 */
export async function decodeImages(
  images: readonly (Image & { shrink: number })[],
  reading: Reading,
): Promise<Map<string, TiledImage>> {
  const { job } = reading;
  const requests = images.map((image, index) => {
    const [width, height] = [image.width, image.height].map((side) => Math.ceil(side / image.shrink));
    return { image, output: { path: reading.path(`image.${index}`), width, height } };
  });
  const groups = groupForTasks(requests, ({ image }) => image.width * image.height);
  const each = images.reduce((most, { heldBytes }) => Math.max(most, DECODER_MEGABYTES + heldBytes / MEGABYTE), 0);
  const atOnce = Math.max(1, Math.floor((job.budget.memory - SMALLEST_MEMORY) / each));
  const decoded = new Map<string, TiledImage>();
  for (let first = 0; first < groups.length; first += atOnce) {
    const round = groups.slice(first, first + atOnce);
    const replies = await job.map(round.length, (index) =>
      reading.run(imageTask, `decode.${first + index}`, {
        images: round[index].map(({ image, output }) => ({ path: image.path, output })),
      }),
    );
    replies.forEach((group, task) =>
      group.forEach((reply, index) => {
        const { image, output } = round[task][index];
        if (isReadable(reply, image, reading)) decoded.set(image.path, output);
      }),
    );
  }
  return decoded;
}
