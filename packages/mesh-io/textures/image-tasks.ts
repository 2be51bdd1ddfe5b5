import { randomBytes } from 'node:crypto';
import { permitted, removePath, renameFile, UNFINISHED, withFileReader, type TaskKind } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { ImageReply, ImageRequest, Numbered } from './image-process.js';
import { HEADER_BYTES, TILE_BYTES, tileCount, type TiledImage } from './tiled-image.js';

type Ask = (request: ImageRequest) => Promise<ImageReply>;

async function withImageProcess<Result>(use: (ask: Ask) => Promise<Result>): Promise<Result> {
  // Every thread loads this module, and few need that one.
  const { fork } = await import('node:child_process');
  const child = fork(new URL('./image-process.js', import.meta.url), {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const ended = new Promise<string>((resolve) =>
    child
      .on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`))
      .on('error', ({ message }) => resolve(message)),
  );
  const waiting: ((reply: ImageReply) => void)[] = [];
  child.on('message', ({ number, message }: Numbered<ImageReply>) => waiting[number](message));
  const ask: Ask = (request) =>
    new Promise((resolve, reject) => {
      const remedy = 'check that sharp is installed, or give --no-textures';
      void ended.then((cause) =>
        reject(new OctolodError('worker', `${request.path}: the image decoder stopped (${cause}): ${remedy}`)),
      );
      child.send({ number: waiting.push(resolve) - 1, message: request });
    });
  try {
    return await use(ask);
  } finally {
    child.kill('SIGKILL');
    await ended;
  }
}

/** TIFF allows tiles anywhere. They lie as we expect if its directory, whose offset ends the header, follows them. */
function checkLayout(image: TiledImage): void {
  const [, directory] = withFileReader(image.path, (reader) => reader.read(new BigUint64Array(2)));
  const expected = HEADER_BYTES + tileCount(image) * TILE_BYTES;
  if (Number(directory) !== expected)
    throw new OctolodError('worker', `the decoded image ${image.path} ends at byte ${directory}, not ${expected}`);
}

async function decode(ask: Ask, request: ImageRequest, output: TiledImage): Promise<ImageReply> {
  const draft = { ...output, path: permitted(`${output.path}.${randomBytes(4).toString('hex')}${UNFINISHED}`) };
  try {
    const reply = await ask({ ...request, output: draft });
    if (!('error' in reply)) {
      if (!request.format) checkLayout(draft);
      renameFile(draft.path, output.path);
    } else if (/no space left|quota|write error/i.test(reply.error)) {
      throw new OctolodError('disk', `${draft.path}: ${reply.error}: free some space, or use --tmp`);
    }
    return reply;
  } finally {
    removePath(draft.path);
  }
}

/** Reads each image's size and, if it has an `output`, decodes it there. One process works on `atOnce` of them. */
export const imageTask: TaskKind<{ images: ImageRequest[]; atOnce: number }, ImageReply[]> = {
  name: 'mesh.image',
  module: import.meta.url,
  run: ({ images, atOnce }) =>
    withImageProcess(async (ask) => {
      const replies = new Array<ImageReply>(images.length);
      const queue = images.entries();
      const work = async (): Promise<void> => {
        for (const [index, request] of queue) {
          permitted(request.path);
          replies[index] = await (request.output ? decode(ask, request, request.output) : ask(request));
        }
      };
      await Promise.all(Array.from({ length: Math.min(atOnce, images.length) }, work));
      return replies;
    }),
};
