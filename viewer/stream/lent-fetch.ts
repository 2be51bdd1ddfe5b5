// A function cannot be sent to a worker, so a page's own `fetch` is lent over a port. Each request has
// a channel of its own, on which the reply comes piece by piece and any message back cancels it.
import type { Fetch } from '../../packages/refine/index.js';

interface Call {
  url: string;
  init: Omit<RequestInit, 'signal'>;
}

type ReplyPart = { status: number; headers: [string, string][] } | Uint8Array | 'end' | 'failed';

/** A `Response` with one of these may not be given a body. */
const BODILESS_STATUSES = [204, 205, 304];

/** In the page. Returns the port for `borrowFetch`. */
export function lendFetch(fetch: Fetch, closing: AbortSignal): MessagePort {
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = ({ data, ports: [reply] }: MessageEvent<Call>) => void answer(fetch, data, { reply, closing });
  closing.addEventListener('abort', () => port1.close());
  return port2;
}

async function answer(
  fetch: Fetch,
  { url, init }: Call,
  { reply, closing }: { reply: MessagePort; closing: AbortSignal },
): Promise<void> {
  const request = new AbortController();
  const cancel = (): void => request.abort();
  const send = (part: ReplyPart): void => reply.postMessage(part);
  reply.onmessage = cancel;
  closing.addEventListener('abort', cancel);
  try {
    const { status, headers, body } = await fetch(url, { ...init, signal: request.signal });
    send({ status, headers: [...headers] });
    await body?.pipeTo(new WritableStream<Uint8Array>({ write: send }), { signal: request.signal });
    send('end');
  } catch {
    send('failed');
  } finally {
    closing.removeEventListener('abort', cancel);
    reply.close();
  }
}

/** In the worker. */
export function borrowFetch(lender: MessagePort): Fetch {
  return (url, { signal, ...init }) =>
    new Promise((resolve, reject) => {
      const { port1: reply, port2 } = new MessageChannel();
      const body = new ReadableStream<Uint8Array>({
        start(pieces) {
          const fail = (error: unknown): void => {
            reply.postMessage('cancel');
            reply.close();
            reject(error);
            pieces.error(error);
          };
          signal?.addEventListener('abort', () => fail(signal.reason));
          reply.onmessage = ({ data }: MessageEvent<ReplyPart>) => {
            if (data === 'failed') fail(new TypeError("the page's fetch failed"));
            else if (data === 'end') pieces.close();
            else if (data instanceof Uint8Array) pieces.enqueue(data);
            else if (data.status < 200) fail(new TypeError("the page's fetch gave a reply that cannot be read"));
            else resolve(new Response(BODILESS_STATUSES.includes(data.status) ? null : body, data));
            if (data === 'end') reply.close();
          };
        },
      });
      lender.postMessage({ url, init } satisfies Call, [port2]);
    });
}
