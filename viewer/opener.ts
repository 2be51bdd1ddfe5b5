import { OctolodError } from '../packages/errors/index.js';
import type { Viewpoint } from '../packages/exhibit/index.js';
import { Session, type SessionHost } from './session.js';

/** A file that is replaced more often than this is still being written. */
const REOPENINGS = { most: 3, milliseconds: 30_000 };
/** A lazy viewer starts when it is within half a window of the screen. */
const LAZY_MARGIN = '50%';

/** Opens and closes the element's sessions, and tells those who wait when the present one has settled. */
export class Opener {
  session?: Session;
  /** A local file, which takes the place of `src`. */
  file?: Blob;
  /** Where the next stage starts. */
  view: Partial<Viewpoint> = {};
  private opening = false;
  private hasBeenNear = false;
  private reopenedAt: number[] = [];
  private readonly waiters: { resolve: () => void; reject: (error: Error) => void }[] = [];
  private readonly nearness = new IntersectionObserver(
    (entries) => {
      if (!entries.some(({ isIntersecting }) => isIntersecting)) return;
      this.nearness.disconnect();
      this.hasBeenNear = true;
      this.reopen();
    },
    { rootMargin: LAZY_MARGIN },
  );

  constructor(
    private readonly element: HTMLElement,
    private readonly host: () => Omit<SessionHost, 'onReplaced'>,
  ) {}

  get source(): string | Blob {
    return this.file ?? this.element.getAttribute('src') ?? '';
  }

  get state(): 'waiting' | 'busy' | 'idle' {
    if (this.opening || this.session?.settled === false) return 'busy';
    return this.source && !this.session ? 'waiting' : 'idle';
  }

  /** Waits for the running script, which may be about to set `fetch` or other attributes. */
  reopen(): void {
    this.close();
    if (this.opening) return;
    this.opening = true;
    queueMicrotask(() => {
      const { element, source } = this;
      this.opening = false;
      if (element.isConnected && source) {
        if (element.getAttribute('loading') === 'lazy' && !this.hasBeenNear) this.nearness.observe(element);
        else this.start(source);
      }
      this.host().notify('progress');
    });
  }

  /** Call when the element leaves its document. */
  leave(): void {
    this.close();
    for (const { reject } of this.waiters.splice(0)) reject(new OctolodError('aborted', 'the viewer was removed'));
  }

  settled(): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiters.push({ resolve, reject });
      this.answerWaiters();
    });
  }

  answerWaiters(): void {
    if (this.source && !this.session?.settled) return;
    for (const { resolve, reject } of this.waiters.splice(0)) {
      if (this.session?.error) reject(this.session.error);
      else resolve();
    }
  }

  private close(): void {
    const camera = this.session?.stage?.camera;
    if (camera) this.view = camera.atHome ? {} : camera.view;
    this.nearness.disconnect();
    this.session?.close();
    this.session = undefined;
  }

  private start(source: string | Blob): void {
    const onReplaced = (): boolean => {
      const now = performance.now();
      this.reopenedAt = [...this.reopenedAt.filter((time) => now - time < REOPENINGS.milliseconds), now];
      if (this.reopenedAt.length <= REOPENINGS.most) this.reopen();
      return this.opening;
    };
    this.session = new Session({ ...this.host(), onReplaced });
    this.session.open(source);
  }
}
