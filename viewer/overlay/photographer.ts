import type { Stage } from '../stage.js';
import type { ControlledViewer } from '../ui/controlled-viewer.js';
import type { ScreenshotOptions } from './picture.js';

/** Waits for the detail that a picture needs, and takes it. */
export class Photographer {
  /** The cut can be refined for only one picture at a time. */
  private queue: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly viewer: ControlledViewer,
    private readonly stage: () => Stage,
  ) {}

  take(options: ScreenshotOptions): Promise<Blob> {
    const picture = this.queue.then(() => this.takeNow(options));
    this.queue = picture.catch(() => undefined);
    return picture;
  }

  private async takeNow({ transparent = false, marks = false, width }: ScreenshotOptions): Promise<Blob> {
    const stage = this.stage();
    try {
      stage.claimContext();
      if (width !== undefined) stage.expose(width);
      if (width !== undefined) await this.viewer.settled();
      else if (stage.texture) await this.settledOrMoved();
      const background = transparent ? undefined : getComputedStyle(this.viewer).backgroundColor;
      return await this.stage().screenshot({ background, marks });
    } finally {
      if (width !== undefined) stage.expose();
    }
  }

  /** A view that keeps moving never settles. */
  private async settledOrMoved(): Promise<void> {
    const { viewer } = this;
    const view = JSON.stringify(viewer.view);
    const done = new AbortController();
    await new Promise<unknown>((resolve) => {
      viewer.addEventListener('viewchange', () => JSON.stringify(viewer.view) !== view && resolve(undefined), done);
      viewer.settled().then(resolve, resolve);
    });
    done.abort();
  }
}
