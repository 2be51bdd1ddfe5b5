import type { Browser, Page } from 'playwright-core';
import { serve } from '../../../packages/server/index.js';
import type { OctolodViewer, ViewerStats } from '../../../viewer/index.js';
import { startSlowLink, type LinkSpeed } from './slow-link.js';

export const WINDOW = { width: 1280, height: 720 };

export interface Arrival {
  /** As they stood at the first draw call. */
  firstPicture: ViewerStats;
  /** Once the first view had settled. */
  settled: ViewerStats;
  /** From the start of the navigation until then. */
  seconds: number;
}

export interface Visit extends Arrival {
  page: Page;
  /** Opens the same address again, in the same browser profile. */
  comeBack(): Promise<Arrival>;
}

type Spied = typeof globalThis & { firstPicture: ViewerStats };

function noteFirstPicture(): void {
  const { prototype } = WebGL2RenderingContext;
  const { drawElements } = prototype;
  prototype.drawElements = function (...call) {
    (globalThis as Spied).firstPicture = (document.querySelector('octolod-viewer') as OctolodViewer).stats;
    prototype.drawElements = drawElements;
    drawElements.apply(this, call);
  };
}

/**
 * In software a whole cut takes seconds to draw, and a movement would have few frames. After this, every call and
 * upload is still made, but each call draws one triangle.
 */
export function drawOneTriangleEach(page: Page): Promise<void> {
  return page.evaluate(() => {
    const { prototype } = WebGL2RenderingContext,
      { drawElements } = prototype;
    prototype.drawElements = function (mode, _count, type, offset) {
      drawElements.call(this, mode, 3, type, offset);
    };
  });
}

/** Serves a model, opens its page with `query` in a new profile, and waits for the view to settle before `use`. */
export async function visit<Result>(
  browser: Browser,
  { model, query, speed }: { model: string; query: string; speed?: LinkSpeed },
  use: (visit: Visit) => Promise<Result>,
): Promise<Result> {
  const server = await serve(model, { port: 0 });
  const link = speed && (await startSlowLink(server.url, speed));
  const page = await browser.newPage({ viewport: WINDOW });
  const arrive = async (): Promise<Arrival> => {
    await page.goto(`${(link ?? server).url}?${query}`);
    return page.$eval('octolod-viewer', async (viewer) => {
      await viewer.settled();
      return {
        firstPicture: (globalThis as Spied).firstPicture,
        settled: viewer.stats,
        seconds: performance.now() / 1000,
      };
    });
  };
  try {
    await page.addInitScript(noteFirstPicture);
    return await use({ page, comeBack: arrive, ...(await arrive()) });
  } finally {
    await page.close();
    link?.close();
    await server.close();
  }
}
