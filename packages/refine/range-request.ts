// One HTTP range request (RFC 9110, section 14), and every way in which a host gets it wrong.
// Across origins a page may see only the status, Content-Length and Last-Modified, so the other
// headers are checked where they are present and never required.
import { OctolodError } from '../errors/index.js';
import { decodeHeader } from '../format/index.js';
import { joinBytes } from './byte-source.js';

/** The part of `fetch` that reading a model needs. `init` must reach the real one. */
export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export interface RangeRequest {
  url: string;
  fetch: Fetch;
  offset: number;
  length: number;
  signal: AbortSignal;
  /** Called as each piece of the body arrives. */
  onBytes: (count: number) => void;
}

export interface RangeReply {
  bytes: Uint8Array;
  /** Of the whole file, if the host tells. */
  size?: number;
  /** Changes when the file does, and on some hosts at other times too. */
  stamp: string;
  /** False if the host says that no copy may be kept. */
  storable: boolean;
}

/** A failure that asking again may cure. */
export class TransientError extends OctolodError {
  /** The milliseconds that the host asked to be left alone for. */
  retryAfter?: number;

  constructor(message: string, options?: ErrorOptions) {
    super('network', message, options);
  }
}

/** `fetch` itself failed, and browsers do not say why. */
export class UnansweredError extends TransientError {}

const TRANSIENT_STATUSES = [408, 425, 429];
/** From a host without ranges, a model up to this size is loaded whole. */
const LARGEST_WHOLE_BYTES = 64 * 2 ** 20;
const IGNORES_RANGE = `the host ignores Range requests, and this file is too large to load whole: run \`octolod serve\`, or use a host that serves byte ranges`;
export const COMPRESSES = 'the host compresses byte ranges: turn compression off for .olod files';

export async function requestRange(request: RangeRequest): Promise<RangeReply> {
  const { url, fetch, offset, length, signal } = request;
  // A browser's cache queues the ranges of one URL behind each other, and would replay a corrupt reply.
  const init: RequestInit = { headers: { Range: `bytes=${offset}-${offset + length - 1}` }, cache: 'no-store', signal };
  let response: Response;
  try {
    response = await fetch(url, init);
  } catch (cause) {
    throw new UnansweredError(
      'the host cannot be reached: check the connection and, on another origin, that it allows CORS',
      { cause },
    );
  }
  const { status, headers } = response;
  const [, start, total] = /^bytes (?:(\d+)-\d+|\*)\/(\d+|\*)$/i.exec(headers.get('Content-Range') ?? '') ?? [];
  const size = Number.isFinite(Number(total)) ? Number(total) : undefined;
  const stamp = [size, headers.get('ETag'), headers.get('Last-Modified')].join();
  const storable = !/\bno-store\b/i.test(headers.get('Cache-Control') ?? '');
  if (status === 416) return { bytes: new Uint8Array(), size, stamp, storable };
  if (status === 200) {
    if (headers.get('Content-Type')?.startsWith('text/html'))
      throw new OctolodError('network', 'the host sent a web page in place of the model: check the address');
    if (offset > 0) throw wholeFileError(headers);
    const bytes = await readWhole(response, request);
    return { bytes, size: bytes.length, stamp, storable };
  }
  if (status !== 206) throw statusError(status, headers);
  if (isCompressed(headers)) throw new OctolodError('network', COMPRESSES);
  if (start !== undefined && Number(start) !== offset)
    throw new TransientError(`the host sent bytes from ${start}, expected from ${offset}`);
  const announced = Number(headers.get('Content-Length') ?? NaN);
  const bytes = await readBody(
    response,
    request,
    () => new TransientError('the host sends more than the byte range that was asked for'),
  );
  if (bytes.length > announced) throw new OctolodError('network', COMPRESSES);
  return { bytes, size, stamp, storable };
}

function isCompressed(headers: Headers): boolean {
  return (headers.get('Content-Encoding') ?? 'identity').toLowerCase() !== 'identity';
}

function wholeFileError(headers: Headers): OctolodError {
  return new OctolodError(
    'network',
    isCompressed(headers) ? `${IGNORES_RANGE}, and does not compress .olod files` : IGNORES_RANGE,
  );
}

/** Retry-After is a number of seconds, or a date on the host's clock. */
function retryAfter(headers: Headers): number | undefined {
  const text = headers.get('Retry-After')?.trim() ?? '';
  const now = Date.parse(headers.get('Date') ?? '') || Date.now();
  const milliseconds = /^\d+$/.test(text) ? 1000 * Number(text) : Date.parse(text) - now;
  return milliseconds > 0 ? milliseconds : undefined;
}

function statusError(status: number, headers: Headers): OctolodError {
  if (status >= 500 || TRANSIENT_STATUSES.includes(status))
    return Object.assign(new TransientError(`the host keeps failing (HTTP ${status}): try again later`), {
      retryAfter: retryAfter(headers),
    });
  if (status === 404 || status === 410)
    return new OctolodError('network', `the model was not found (HTTP ${status}): check the address`);
  if (status === 401 || status === 403)
    return new OctolodError(
      'network',
      `the host refuses access to the model (HTTP ${status}): the link may have expired`,
    );
  return new OctolodError('network', `the host answered HTTP ${status}, expected 206`);
}

async function* piecesOf({ body }: Response, { onBytes }: RangeRequest): AsyncGenerator<Uint8Array> {
  const reader = body?.getReader();
  while (reader) {
    const { done, value } = await reader.read().catch((cause: unknown) => {
      throw new TransientError('the connection keeps dropping, or the host compresses byte ranges', { cause });
    });
    if (done) return;
    onBytes(value.length);
    yield value;
  }
}

/** Stops at the first byte too many, so that a file of gigabytes is never downloaded. */
async function readBody(response: Response, request: RangeRequest, tooLong: () => Error): Promise<Uint8Array> {
  const bytes = new Uint8Array(request.length);
  let filled = 0;
  for await (const piece of piecesOf(response, request)) {
    if (filled + piece.length > bytes.length) throw tooLong();
    bytes.set(piece, filled);
    filled += piece.length;
  }
  return bytes.subarray(0, filled);
}

/** Goes on past the range only if the file is a model whose header says that it is small: Content-Length may not. */
async function readWhole(response: Response, request: RangeRequest): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  let [filled, limit] = [0, request.length];
  for await (const piece of piecesOf(response, request)) {
    pieces.push(piece);
    filled += piece.length;
    if (filled > limit && limit === request.length) limit = statedSize(joinBytes(pieces));
    if (filled > limit || limit > LARGEST_WHOLE_BYTES) throw wholeFileError(response.headers);
  }
  if (limit > request.length && filled < limit)
    throw new TransientError(`the host keeps sending short replies: got ${filled} bytes, expected ${limit}`);
  return joinBytes(pieces);
}

function statedSize(start: Uint8Array): number {
  try {
    return decodeHeader(start).fileSize;
  } catch (error) {
    if (error instanceof OctolodError && error.code === 'version') throw error;
    return 0;
  }
}
