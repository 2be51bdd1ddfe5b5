// The entry point of a short-lived process that runs sharp. In the job's own process, the image
// library and its heap would stay resident through the build, and a crash in it would end the job.
import sharp, { type Sharp } from 'sharp';
import { removePath } from '../../disk/index.js';

const MOST_PIXELS = 2 ** 30;
/** The formats whose decoders work a few rows at a time, unless the image is progressive. */
const STREAMED = ['jpeg', 'png', 'tiff'];

export interface ImageSize {
  width: number;
  height: number;
}

/**
 * With `output`, the image is scaled to that size and saved in libvips' own format: a header, then rows of RGB bytes.
 */
export interface ImageRequest {
  path: string;
  output?: ImageSize & { path: string };
}

/** `heldBytes` is what the decoder holds at once, for an image that it cannot stream. */
export type ImageReply = (ImageSize & { heldBytes: number }) | { error: string };

const open = (path: string): Sharp =>
  sharp(path, { limitInputPixels: MOST_PIXELS, failOn: 'truncated', sequentialRead: true, ignoreIcc: true });

async function save(
  image: Sharp,
  { width, height, path }: ImageSize & { path: string },
  shrinksAlpha: boolean,
): Promise<void> {
  // Whatever the order of the calls, sharp weighs colours by alpha as it resizes, which blackens clear texels.
  const opaque = `${path}.opaque.v`;
  try {
    if (shrinksAlpha) await image.removeAlpha().toFile(opaque);
    await (shrinksAlpha ? open(opaque) : image)
      .removeAlpha()
      .resize(width, height, { fit: 'fill', kernel: 'linear' })
      .toColourspace('srgb')
      .toFile(path);
  } finally {
    removePath(opaque);
  }
}

async function answer({ path, output }: ImageRequest): Promise<ImageReply> {
  const { width, height, format, isProgressive, chromaSubsampling, channels, depth, hasAlpha } =
    await open(path).metadata();
  if (output) await save(open(path), output, hasAlpha && output.width * output.height < width * height);
  const sampleBytes = format === 'jpeg' || depth !== 'uchar' ? 2 : 1;
  const samples = chromaSubsampling === '4:2:0' ? 1.5 : channels;
  return {
    width,
    height,
    heldBytes: STREAMED.includes(format) && !isProgressive ? 0 : width * height * samples * sampleBytes,
  };
}

sharp.cache(false);
sharp.concurrency(1);
// An SVG can name further files.
sharp.block({ operation: ['VipsForeignLoadSvg'] });
// An exit would wait for the image in hand.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
// Ctrl-C reaches the whole process group, and is the parent's to handle.
process.on('SIGINT', () => undefined);
process.on('message', (request: ImageRequest) => {
  void answer(request)
    .catch((error: Error) => ({ error: error.message.split('\n')[0] }))
    .then((reply) => process.send?.(reply));
});
