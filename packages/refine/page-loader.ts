import { OctolodError } from '../errors/index.js';
import type { ByteSource } from './byte-source.js';
import { bytesOf, RequestPlan } from './request-plan.js';

/** What browsers allow to one host over HTTP/1.1. */
const USUAL_CONCURRENCY = 6;
/** How often a page that arrives corrupt is read, before it counts as failed. */
const READS_OF_CORRUPT_PAGE = 3;
/** A failed page is tried again when the view changes, after this long, doubled for each failure. */
const RETRY_AFTER_MS = 2000;

export interface LoaderEvents {
  /** Bytes arrived, or a request ended. */
  onWake: () => void;
  onError: (error: Error) => void;
}

/** A range of the file that is read and checked whole: a page of nodes, a texture sheet or a page of their index. */
export interface RankedRange {
  readonly offset: number;
  readonly length: number;
  readonly rank: number;
}

interface Request<Page> {
  pages: Page[];
  canceller: AbortController;
}

/**
 * Fetches wanted pages: the highest rank first, neighbours in the file together, and no longer than they are wanted.
 */
export class PageLoader<Page extends RankedRange> {
  /** Fetched and not yet decoded. */
  readonly arrived = new Map<Page, Uint8Array>();
  /** Whether the last list of wanted pages had one that has failed, and is not yet due another try. */
  lacking = false;
  private readonly plan = new RequestPlan<Page>();
  private readonly requests = new Set<Request<Page>>();
  private failures = new WeakMap<Page, { count: number; retryAt: number }>();
  private viewChangedAt = 0;

  constructor(
    private readonly source: ByteSource,
    private readonly events: LoaderEvents,
  ) {}

  get idle(): boolean {
    return this.requests.size === 0 && this.arrived.size === 0;
  }

  noteNewView(): void {
    this.viewChangedAt = performance.now();
  }

  forgetFailures(): void {
    this.failures = new WeakMap();
  }

  /** Whether a page has been asked for, or has arrived and is not yet decoded. */
  isOnItsWay(page: Page): boolean {
    return this.arrived.has(page) || [...this.requests].some(({ pages }) => pages.includes(page));
  }

  /**
   * Replaces the list of missing pages that are wanted. Those of equal rank are fetched in its order. Any of the
   * `optional` ones are fetched only where they join two requests to a distant host into one.
   */
  want(pages: readonly Page[], optional: readonly Page[] = []): void {
    const { plan, requests } = this;
    const { waiting } = plan;
    waiting.clear();
    for (const page of [...pages].sort((a, b) => b.rank - a.rank)) {
      if ((this.failures.get(page)?.retryAt ?? 0) <= this.viewChangedAt) waiting.add(page);
    }
    this.lacking = waiting.size < pages.length;
    for (const request of requests) {
      // `delete` also takes the pages that are on their way off the list.
      if (request.pages.filter((page) => waiting.delete(page)).length > 0) continue;
      requests.delete(request);
      request.canceller.abort();
    }
    for (const page of this.arrived.keys())
      if (!waiting.delete(page) && !optional.includes(page)) this.arrived.delete(page);
    const taken = new Set([...pages, ...this.arrived.keys(), ...[...requests].flatMap((request) => request.pages)]);
    plan.optional = new Set(optional.filter((page) => !taken.has(page) && !this.failures.has(page)));
    this.startRequests();
  }

  /** Notes that a page could not be had. Returns false if it arrived corrupt and will be read again at once. */
  fail(page: Page, error: unknown): boolean {
    const count = (this.failures.get(page)?.count ?? 0) + 1;
    const isCorrupt = error instanceof OctolodError && error.code === 'corrupt';
    if (isCorrupt) this.source.discard?.(page);
    const final = !isCorrupt || count >= READS_OF_CORRUPT_PAGE;
    this.failures.set(page, { count, retryAt: final ? performance.now() + RETRY_AFTER_MS * 2 ** (count - 1) : 0 });
    return final;
  }

  private startRequests(): void {
    const { concurrency = USUAL_CONCURRENCY } = this.source;
    const onTheirWay = bytesOf([...this.requests].flatMap(({ pages }) => pages));
    for (const pages of this.plan.take(concurrency - this.requests.size, onTheirWay))
      void this.fetch({ pages, canceller: new AbortController() });
  }

  private async fetch(request: Request<Page>): Promise<void> {
    const start = request.pages[0].offset;
    this.requests.add(request);
    const startedAt = performance.now();
    let bytes: Uint8Array | undefined, failure: unknown;
    try {
      bytes = await this.source.read(start, bytesOf(request.pages), request.canceller.signal);
    } catch (error) {
      failure = error;
    }
    if (!this.requests.delete(request)) return;
    if (bytes) {
      this.plan.noteDuration(performance.now() - startedAt);
      for (const page of request.pages)
        this.arrived.set(page, bytes.subarray(page.offset - start, page.offset - start + page.length));
    } else if (request.pages.filter((page) => this.fail(page, failure)).length > 0) {
      this.events.onError(failure instanceof Error ? failure : new Error(String(failure)));
    }
    this.startRequests();
    this.events.onWake();
  }
}
