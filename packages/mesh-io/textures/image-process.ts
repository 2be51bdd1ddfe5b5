// The entry point of a short-lived process that runs sharp. In the job's own process, the image
// library and its heap would stay resident through the build, and a crash in it would end the job.
import sharp from 'sharp';
import { removePath } from '../../disk/index.js';
import { openImage, openWithSharp, type ImageFacts, type OpenImage } from '../images/image-formats.js';
import { TILE_SIDE, type TiledImage } from './tiled-image.js';

/** With `output`, the image is scaled to that size and saved there. */
export interface ImageRequest {
  path: string;
  ignoresProfile?: boolean;
  output?: TiledImage;
  /** Saves the output in this format, and not in tiles. */
  format?: 'png' | 'jpeg';
  /** Of a JPEG, from 1 to 100. Default 95. */
  quality?: number;
}

export type ImageReply = ImageFacts | { error: string };

/** Several requests may be under way, so a reply repeats its request's number. */
export interface Numbered<Message> {
  number: number;
  message: Message;
}

async function save(
  image: OpenImage,
  { width, height, path }: TiledImage,
  { format, quality = 95 }: ImageRequest,
): Promise<void> {
  const [decoded, opaque] = [`${path}.decoded.tif`, `${path}.opaque.v`];
  try {
    let pixels = await image.pixels(decoded);
    // Whatever the order of the calls, sharp weighs colours by alpha as it resizes, which blackens clear texels.
    if (image.hasAlpha && width * height < image.width * image.height) {
      await pixels.removeAlpha().toFile(opaque);
      pixels = openWithSharp(opaque);
    }
    pixels.removeAlpha().resize(width, height, { fit: 'fill', kernel: 'linear' }).toColourspace('srgb');
    // Optimising a JPEG's codes would hold the whole image.
    if (format === 'jpeg') pixels.jpeg({ quality, chromaSubsampling: '4:4:4', optimiseCoding: false });
    else if (format === 'png') pixels.png({ adaptiveFiltering: true });
    else pixels.tiff({ bigtiff: true, compression: 'none', tile: true, tileWidth: TILE_SIDE, tileHeight: TILE_SIDE });
    await pixels.toFile(path);
  } finally {
    removePath(decoded);
    removePath(opaque);
  }
}

async function answer(request: ImageRequest): Promise<ImageReply> {
  const image = await openImage(request);
  if (request.output) await save(image, request.output, request);
  return { width: image.width, height: image.height, heldBytes: image.heldBytes, isPortable: image.isPortable };
}

sharp.cache(false);
sharp.concurrency(1);
// An SVG can name further files.
sharp.block({ operation: ['VipsForeignLoadSvg'] });
// An exit would wait for the image in hand.
process.on('disconnect', () => process.kill(process.pid, 'SIGKILL'));
// Ctrl-C reaches the whole process group, and is the parent's to handle.
process.on('SIGINT', () => undefined);
process.on('message', ({ number, message }: Numbered<ImageRequest>) => {
  void answer(message)
    .catch((error: Error) => ({ error: error.message.split('\n')[0] }))
    .then((reply) => process.send?.({ number, message: reply }));
});
