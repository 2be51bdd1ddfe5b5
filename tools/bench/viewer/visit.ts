import type { Browser, Page } from 'playwright-core';
import { serve } from '../../../packages/server/index.js';
import type { OctolodViewer, ViewerStats } from '../../../viewer/index.js';

export const WINDOW = { width: 1280, height: 720 };

export interface Visit {
  page: Page;
  /** As they stood at the first draw call. */
  firstPicture: ViewerStats;
  /** Once the first view had settled. */
  settled: ViewerStats;
}

type Spied = typeof globalThis & { firstPicture: ViewerStats };

function noteFirstPicture(): void {
  const { prototype } = WebGLRenderingContext;
  const { drawElements } = prototype;
  prototype.drawElements = function (...call) {
    (globalThis as Spied).firstPicture = (document.querySelector('octolod-viewer') as OctolodViewer).stats;
    prototype.drawElements = drawElements;
    drawElements.apply(this, call);
  };
}

/** Serves a model, opens its page with `query`, and waits for the whole of it to settle before `use`. */
export async function visit<Result>(
  browser: Browser,
  { model, query }: { model: string; query: string },
  use: (visit: Visit) => Promise<Result>,
): Promise<Result> {
  const server = await serve(model, { port: 0 });
  const page = await browser.newPage({ viewport: WINDOW });
  try {
    await page.addInitScript(noteFirstPicture);
    await page.goto(`${server.url}?${query}`);
    const stats = await page.$eval('octolod-viewer', async (viewer) => {
      await viewer.settled();
      return { firstPicture: (globalThis as Spied).firstPicture, settled: viewer.stats };
    });
    return await use({ page, ...stats });
  } finally {
    await page.close();
    await server.close();
  }
}
