import type { Page } from 'playwright-core';
import sharp from 'sharp';
import type { OctolodViewer } from '../../viewer/index.js';

/** Four bytes a pixel, with an alpha of zero where the model is not. */
export interface Picture {
  width: number;
  height: number;
  pixels: Uint8Array;
}

export async function decodePng(png: Uint8Array): Promise<Picture> {
  const {
    data,
    info: { width, height },
  } = await sharp(png).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  return { width, height, pixels: data };
}

/** What a viewer shows once it has settled. */
export async function settledPicture(page: Page, selector = 'octolod-viewer'): Promise<Picture> {
  const dataUrl = await page.$eval(selector, async (viewer: OctolodViewer) => {
    await viewer.settled();
    const reader = new FileReader();
    reader.readAsDataURL(await viewer.screenshot({ transparent: true }));
    await new Promise((resolve) => reader.addEventListener('load', resolve));
    return reader.result as string;
  });
  return decodePng(Buffer.from(dataUrl.slice(dataUrl.indexOf(',') + 1), 'base64'));
}

/** In dB, over the pixels that either picture covers, with both laid on black. */
export function peakSignalToNoise({ pixels: a }: Picture, { pixels: b }: Picture): number {
  let [sum, count] = [0, 0];
  for (let at = 0; at < a.length; at += 4) {
    if (a[at + 3] === 0 && b[at + 3] === 0) continue;
    for (let channel = at; channel < at + 3; channel++)
      sum += ((a[channel] * a[at + 3] - b[channel] * b[at + 3]) / 255) ** 2;
    count += 3;
  }
  return 10 * Math.log10((255 ** 2 * count) / sum);
}
