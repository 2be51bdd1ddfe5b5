// Which missing pages go together in one request, and in what order.
import type { ByteRange } from './byte-source.js';

/** A longer request would hold up the pages that the next view wants. */
const LONGEST_REQUEST = 2 ** 17;
/** Where even the quickest of the latest requests took this long, so many bytes cost less than another round trip. */
const BRIDGE = { milliseconds: 80, requests: 8, bytes: 8192 };
/** With this much on its way from a distant host, lone pages go next: their round trips then cost no time. */
const FULL_LINK_BYTES = 2 ** 17;

export const bytesOf = (pages: readonly ByteRange[]): number => pages.reduce((sum, { length }) => sum + length, 0);

export class RequestPlan<Page extends ByteRange> {
  /** The best first. */
  readonly waiting = new Set<Page>();
  /** These are fetched only where they join two requests to a distant host into one. */
  optional = new Set<Page>();
  /** In milliseconds, of the latest requests. */
  private durations: number[] = [];

  noteDuration(milliseconds: number): void {
    this.durations = [milliseconds, ...this.durations].slice(0, BRIDGE.requests);
  }

  /** Takes up to `count` runs of neighbouring pages off the lists, each in the file's order. */
  take(count: number, bytesOnTheirWay: number): Page[][] {
    const { waiting } = this;
    if (waiting.size === 0 || count <= 0) return [];
    const known = [...waiting, ...this.optional];
    const startingAt = new Map(known.map((page) => [page.offset, page]));
    const endingAt = new Map(known.map((page) => [page.offset + page.length, page]));
    const before = (page: Page): Page | undefined => endingAt.get(page.offset);
    const after = (page: Page): Page | undefined => startingAt.get(page.offset + page.length);
    const isAlone = (page: Page): boolean =>
      [before(page), after(page)].every((other) => !other || !waiting.has(other));
    const runs: Page[][] = [];
    while (waiting.size > 0 && runs.length < count) {
      const isLinkFull = this.isDistant && bytesOnTheirWay + bytesOf(runs.flat()) >= FULL_LINK_BYTES;
      const [best] = waiting;
      const run = [(isLinkFull && [...waiting].findLast(isAlone)) || best];
      waiting.delete(run[0]);
      this.extend(run, before);
      this.extend(run.reverse(), after);
      runs.push(run);
    }
    return runs;
  }

  private get isDistant(): boolean {
    return this.durations.length > 0 && Math.min(...this.durations) >= BRIDGE.milliseconds;
  }

  /** Adds the waiting pages that follow the last of a run in one direction, and any short bridges between them. */
  private extend(run: Page[], next: (page: Page) => Page | undefined): void {
    const longestBridge = this.isDistant ? BRIDGE.bytes : 0;
    let bridge: Page[] = [],
      room = LONGEST_REQUEST - bytesOf(run);
    for (let page = next(run[run.length - 1]); page && (room -= page.length) >= 0; page = next(page)) {
      if (this.waiting.delete(page)) {
        for (const crossed of bridge) this.optional.delete(crossed);
        run.push(...bridge, page);
        bridge = [];
      } else if (!this.optional.has(page) || bytesOf([...bridge, page]) > longestBridge) {
        return;
      } else {
        bridge.push(page);
      }
    }
  }
}
