import type { Page } from 'playwright-core';
import type { OctolodViewer, Vector } from '../../../viewer/index.js';

export interface OrbitLog {
  frames: number;
  bytesFetched: number;
  bytesUploaded: number;
  peakResidentBytes: number;
}

/** Turns once about the vertical through the target, and waits for the view to settle again. */
export function orbit(page: Page, seconds: number): Promise<OrbitLog> {
  return page.$eval('octolod-viewer', orbitInPage, seconds);
}

async function orbitInPage(viewer: OctolodViewer, seconds: number): Promise<OrbitLog> {
  const log = { frames: 0, bytesFetched: -viewer.stats.bytesFetched, bytesUploaded: 0, peakResidentBytes: 0 };
  const { prototype } = WebGL2RenderingContext,
    { bufferData } = prototype;
  prototype.bufferData = function (...call: unknown[]) {
    log.bytesUploaded += (call[1] as ArrayBufferView).byteLength ?? 0;
    Reflect.apply(bufferData, this, call);
  };
  const { eye, target } = viewer.view as { eye: Vector; target: Vector };
  const [x, z] = [eye[0] - target[0], eye[2] - target[2]],
    start = performance.now();
  const noteMemory = (): void =>
    void (log.peakResidentBytes = Math.max(log.peakResidentBytes, viewer.stats.residentBytes));
  performance.mark('flight');
  for (let turned = 0; turned < 1; log.frames++) {
    turned = Math.min(1, (performance.now() - start) / 1000 / seconds);
    const [cosine, sine] = [Math.cos(2 * Math.PI * turned), Math.sin(2 * Math.PI * turned)];
    viewer.view = { target, eye: [target[0] + cosine * x + sine * z, eye[1], target[2] + cosine * z - sine * x] };
    await new Promise(requestAnimationFrame);
    noteMemory();
  }
  await viewer.settled();
  noteMemory();
  log.bytesFetched += viewer.stats.bytesFetched;
  return log;
}
