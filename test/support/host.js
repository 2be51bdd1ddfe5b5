import { once } from 'node:events';
import { createServer } from 'node:http';
import { extname } from 'node:path';

const TYPES = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/**
 * A real web host for `files`, a map from paths to bytes. Requests for .olod files go in `log`, and to
 * `fault(exchange)`, which may change the reply's `status`, `headers` and `body`, or return true to take it over.
 */
export async function startHost(files, { headers: extra = {} } = {}) {
  const host = { files, log: [], fault: undefined };
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost');
    const file = host.files[pathname];
    const exchange = { request, response, file, ...replyTo(request, file) };
    Object.assign(exchange.headers, extra, { 'Content-Type': TYPES[extname(pathname)] ?? 'application/octet-stream' });
    if (pathname.endsWith('.olod')) {
      exchange.number = host.log.push(request);
      if ((await host.fault?.(exchange)) === true) return;
    }
    response
      .writeHead(exchange.status, { 'Content-Length': Buffer.byteLength(exchange.body), ...exchange.headers })
      .end(exchange.body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  host.url = (path) => `http://127.0.0.1:${server.address().port}${path}`;
  host.close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return host;
}

function replyTo(request, file) {
  if (file === undefined) return { status: 404, headers: {}, body: 'Not found' };
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(request.headers.range ?? '') ?? [];
  if (first === undefined) return { status: 200, headers: {}, body: file };
  const [offset, end] = [Number(first), Math.min(Number(last) + 1, file.length)];
  if (offset >= file.length) return { status: 416, headers: { 'Content-Range': `bytes */${file.length}` }, body: '' };
  return {
    offset,
    status: 206,
    headers: { 'Content-Range': `bytes ${offset}-${end - 1}/${file.length}` },
    body: file.subarray(offset, end),
  };
}

/** Faults that pass, if the host is asked again. */
export const PASSING_FAULTS = {
  'server errors': (exchange) => void Object.assign(exchange, { status: 503, body: 'Busy' }),
  'short replies': (exchange) => void (exchange.body = exchange.body.subarray(0, exchange.body.length >> 1)),
  'dropped connections': ({ response, status, headers, body }) => {
    response
      .writeHead(status, { 'Content-Length': body.length, ...headers })
      .write(body.subarray(0, body.length >> 1), () => response.destroy());
    return true;
  },
};

/**
 * A fault: sends a body without end, as a huge file would seem. `hungUp` resolves with the bytes sent when the client
 * leaves.
 */
export function endlessReply() {
  let resolve;
  const fault = ({ response }) => {
    let sent = 0;
    const timer = setInterval(() => {
      sent += 1 << 15;
      response.write(Buffer.alloc(1 << 15));
    }, 5);
    response.on('close', () => resolve(sent, clearInterval(timer)));
    return true;
  };
  return Object.assign(fault, { hungUp: new Promise((done) => (resolve = done)) });
}
