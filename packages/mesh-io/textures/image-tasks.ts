import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { FileWriter, permitted, removePath, withFileReader, type Arena, type TaskKind } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { ImageReply, ImageRequest } from './image-process.js';
import { TILE_BYTES, TILE_SIDE, tilesAcross, type TiledImage } from './texel-cache.js';

const VIPS_HEADER_BYTES = 64;

type Ask = (request: ImageRequest) => Promise<ImageReply>;

async function withImageProcess<Result>(use: (ask: Ask) => Promise<Result>): Promise<Result> {
  const child = fork(new URL('./image-process.js', import.meta.url), {
    execArgv: [],
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  const ended = new Promise<string>((resolve) =>
    child
      .on('exit', (code, signal) => resolve(signal ?? `exit code ${code}`))
      .on('error', ({ message }) => resolve(message)),
  );
  try {
    return await use(
      (request) =>
        new Promise((resolve, reject) => {
          void ended.then((cause) =>
            reject(
              new OctolodError(
                'worker',
                `${request.path}: the image decoder stopped (${cause}): check that sharp is installed, or give --no-textures`,
              ),
            ),
          );
          child.once('message', (reply: ImageReply) => resolve(reply)).send(request);
        }),
    );
  } finally {
    child.kill('SIGKILL');
    await ended;
  }
}

/** Rewrites rows of pixels as square tiles, so that one small read serves a neighbourhood. */
function writeTiles(rowsPath: string, { path, width, height }: TiledImage, arena: Arena): void {
  const mark = arena.mark();
  const rows = arena.uint8(3 * width * TILE_SIDE + TILE_BYTES).fill(0);
  const tiles = arena.uint8(tilesAcross(width) * TILE_BYTES);
  const all = new Uint8Array(arena.buffer);
  const file = new FileWriter(path);
  withFileReader(rowsPath, (reader) => {
    for (let top = 0; top < height; top += TILE_SIDE) {
      reader.read(rows.subarray(0, 3 * width * Math.min(TILE_SIDE, height - top)), VIPS_HEADER_BYTES + 3 * width * top);
      for (let tile = 0, out = tiles.byteOffset; tile < tilesAcross(width); tile++) {
        for (let row = 0; row < TILE_SIDE; row++, out += 3 * TILE_SIDE) {
          const from = rows.byteOffset + 3 * (row * width + tile * TILE_SIDE);
          all.copyWithin(out, from, from + 3 * TILE_SIDE);
        }
      }
      file.write(tiles);
    }
  });
  file.finish();
  arena.release(mark);
}

/** Reads each image's size and, if it has an `output`, writes it there in tiles. */
export const imageTask: TaskKind<{ images: { path: string; output?: TiledImage }[] }, ImageReply[]> = {
  name: 'mesh.image',
  module: import.meta.url,
  run: ({ images }, { arena }) =>
    withImageProcess(async (ask) => {
      const replies: ImageReply[] = [];
      for (const { path, output } of images) {
        const rows = output && { ...output, path: permitted(`${output.path}.${randomBytes(4).toString('hex')}.v`) };
        const reply = await ask({ path: permitted(path), output: rows });
        if ('error' in reply && /no space left|quota|write error/i.test(reply.error))
          throw new OctolodError('disk', `${rows?.path}: ${reply.error}: free some space, or use --tmp`);
        if (rows && !('error' in reply)) writeTiles(rows.path, output, arena);
        if (rows) removePath(rows.path);
        replies.push(reply);
      }
      return replies;
    }),
};
