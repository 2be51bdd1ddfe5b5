import { OctolodError } from '../errors/index.js';
import type { ByteSource } from './byte-source.js';
import {
  COMPRESSES,
  requestRange,
  TransientError,
  UnansweredError,
  type Fetch,
  type RangeReply,
} from './range-request.js';

export interface HttpSourceOptions {
  /** Replaces `fetch`, as for signed URLs or credentials. */
  fetch?: Fetch;
  /** Milliseconds to wait before each retry. */
  retryDelays?: readonly number[];
  /** Milliseconds without a byte after which a request counts as dropped. */
  stallTimeout?: number;
}

const HTTP_DEFAULTS = { retryDelays: [250, 500, 1000, 2000], stallTimeout: 20_000 } as const;

/** The file's first bytes hold its build id, and so tell one build from another. */
const IDENTITY_BYTES = 256;
const MULTIPLEXED_REQUESTS = 16;
const PROBE_MILLISECONDS = 3000;
/** A visitor is told of a longer Retry-After, and not left to wait. */
const LONGEST_WAIT_MILLISECONDS = 60_000;

/** Reads a file on a web host by range requests, with bounded retries, and never from two builds. */
export class HttpSource implements ByteSource {
  /** Of all replies, including failed and cancelled ones. */
  bytesFetched = 0;
  requests = 0;
  /** Of the whole file. Set it if known: with it, a short reply is retried even where the host hides Content-Range. */
  size?: number;
  /** False once the host has said `Cache-Control: no-store`. */
  mayBeStored = true;
  private identity?: Uint8Array;
  /** A file that came in one reply: a tiny one, or a small one from a host without ranges. */
  private whole?: Uint8Array;
  private readonly trustedStamps = new Set<string>();
  private replaced = false;
  private quietUntil = 0;

  constructor(
    readonly url: string,
    private readonly options: HttpSourceOptions = {},
  ) {}

  /** Nearly every host that has TLS has HTTP/2, and so no limit of six. */
  get concurrency(): number | undefined {
    return /^https:/i.test(this.url) ? MULTIPLEXED_REQUESTS : undefined;
  }

  async read(offset: number, length: number, signal?: AbortSignal): Promise<Uint8Array> {
    if (this.whole && offset > 0) return this.whole.slice(offset, offset + length);
    return this.retrying(async () => {
      const { bytes, size, stamp, storable } = await this.request(offset, length, signal);
      if (this.identity && !this.trustedStamps.has(stamp)) await this.compareIdentity(signal);
      if (this.replaced) throw new OctolodError('network', 'the file was replaced on the host: open it again');
      const end = size ?? this.size;
      const expected = end === undefined ? bytes.length : Math.max(0, Math.min(length, end - offset));
      if (bytes.length < expected)
        throw new TransientError(
          `the host keeps sending short replies: got ${bytes.length} bytes, expected ${expected}`,
        );
      this.trustedStamps.add(stamp);
      this.mayBeStored &&= storable;
      if (offset === 0) {
        this.identity = bytes.slice(0, IDENTITY_BYTES);
        this.whole = bytes.length === size ? bytes : undefined;
      }
      return bytes.length > length || bytes === this.whole ? bytes.slice(0, length) : bytes;
    }, signal);
  }

  /** Asks the host. Pages that fail their checksums are the only sign of a new file where it sends no dates or tags. */
  async wasReplaced(signal?: AbortSignal): Promise<boolean> {
    // Asking would download it again, and no more of it is needed.
    if (!this.replaced && !this.whole) await this.compareIdentity(signal).catch(() => undefined);
    return this.replaced;
  }

  /** Mirrors of one file differ in their stamps, so only the content decides. */
  private async compareIdentity(signal?: AbortSignal): Promise<void> {
    const { identity } = this;
    if (!identity?.length) return;
    const { bytes } = await this.request(0, identity.length, signal);
    if (bytes.subarray(0, identity.length).some((byte, at) => byte !== identity[at])) this.replaced = true;
  }

  private async retrying<Result>(attempt: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    const { retryDelays = HTTP_DEFAULTS.retryDelays } = this.options;
    for (let failures = 0; ; failures++) {
      try {
        // One reply's Retry-After holds back every request.
        while (performance.now() < this.quietUntil && !signal?.aborted)
          await pause(this.quietUntil - performance.now(), signal);
        return await attempt();
      } catch (error) {
        signal?.throwIfAborted();
        if (!(error instanceof TransientError)) throw error;
        const { retryAfter = 0 } = error;
        if (retryAfter > LONGEST_WAIT_MILLISECONDS)
          throw new OctolodError('network', `the host is busy: try again in ${Math.ceil(retryAfter / 60_000)} minutes`);
        this.quietUntil = Math.max(this.quietUntil, performance.now() + retryAfter);
        if (failures === retryDelays.length) throw await this.explain(error, signal);
        // Jitter keeps requests that failed together from returning together.
        await pause(retryDelays[failures] * (0.75 + Math.random() / 2), signal);
      }
    }
  }

  /** A browser refuses a compressed range just as it reports a host that is down. A plain request tells them apart. */
  private async explain(error: TransientError, signal?: AbortSignal): Promise<OctolodError> {
    if (this.identity || !(error instanceof UnansweredError)) return error;
    const { fetch = globalThis.fetch } = this.options;
    const limit = AbortSignal.timeout(PROBE_MILLISECONDS);
    this.requests++;
    const answers = await fetch(this.url, { method: 'HEAD', cache: 'no-store', signal: limit }).then(
      ({ ok }) => ok,
      () => false,
    );
    signal?.throwIfAborted();
    return answers
      ? new OctolodError(
          'network',
          `the host answers, but its ranges cannot be read, most likely because ${COMPRESSES}`,
        )
      : error;
  }

  private async request(offset: number, length: number, signal?: AbortSignal): Promise<RangeReply> {
    signal?.throwIfAborted();
    const { fetch = globalThis.fetch, stallTimeout = HTTP_DEFAULTS.stallTimeout } = this.options;
    const download = new AbortController();
    const stop = (): void => download.abort();
    let watchdog = setTimeout(stop, stallTimeout);
    const onBytes = (count: number): void => {
      this.bytesFetched += count;
      clearTimeout(watchdog);
      watchdog = setTimeout(stop, stallTimeout);
    };
    signal?.addEventListener('abort', stop);
    this.requests++;
    try {
      return await requestRange({ url: this.url, fetch, offset, length, signal: download.signal, onBytes });
    } catch (error) {
      const stalled = download.signal.aborted;
      stop();
      throw stalled ? new TransientError('the host has stopped answering: try again later') : error;
    } finally {
      clearTimeout(watchdog);
      signal?.removeEventListener('abort', stop);
    }
  }
}

/** Ends early, without an error, on `signal`. */
function pause(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = setTimeout(end, milliseconds);
    signal?.addEventListener('abort', end);
  });
}
