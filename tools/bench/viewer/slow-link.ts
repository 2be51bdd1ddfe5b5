// A proxy that stands for a visitor's connection. Chromium's own throttling does not reach every worker's requests.
import { once } from 'node:events';
import { createServer, request, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

export interface LinkSpeed {
  bitsPerSecond: number;
  /** Added to each request. */
  latencyMilliseconds: number;
}

/** Replies take turns in pieces of this size. */
const PIECE_BYTES = 8192;

/** Passes requests on to `target`. All replies share the one link, headers included. */
export async function startSlowLink(target: string, speed: LinkSpeed): Promise<{ url: string; close: () => void }> {
  let freeAt = 0;
  const transmit = (bytes: number): Promise<void> => {
    freeAt = Math.max(freeAt, performance.now()) + (8000 * bytes) / speed.bitsPerSecond;
    return sleep(freeAt - performance.now());
  };
  async function relay({ url = '/', method, headers }: IncomingMessage, response: ServerResponse): Promise<void> {
    await sleep(speed.latencyMilliseconds);
    const [reply] = (await once(request(new URL(url, target), { method, headers }).end(), 'response')) as [
      IncomingMessage,
    ];
    const body = Buffer.concat(await reply.toArray());
    await transmit(reply.rawHeaders.join(': ').length);
    response.writeHead(reply.statusCode ?? 502, reply.headers);
    for (let at = 0; at < body.length && !response.destroyed; at += PIECE_BYTES) {
      const piece = body.subarray(at, at + PIECE_BYTES);
      await transmit(piece.length);
      response.write(piece);
    }
    response.end();
  }
  const server = createServer((incoming, response) => void relay(incoming, response).catch(() => response.destroy()));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}${new URL(target).pathname}`;
  return { url, close: () => server.close().closeAllConnections() };
}
