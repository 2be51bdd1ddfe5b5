import { withModelFile, type FileSource, type JobOptions } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { decodePage, Page, type Header } from '../format/index.js';
import { decodeRootPage, type Model } from '../refine/index.js';
import { decodeSheets, textureOf } from '../texture/index.js';

export type VerifyOptions = Pick<JobOptions, 'signal' | 'onProgress'>;

export interface VerifyResult {
  pages: number;
  triangles: number;
  vertices: number;
  bytes: number;
  /** Only for a model with a texture. */
  sheets?: number;
}

/**
 * Checks and decodes every page and sheet of an `.olod` file, holding one page per tier.
 * Rejects at the first fault, which it names.
 *
 * @example
 * import { verify } from 'octolod';
 *
 * const { pages } = await verify('statue.olod');
 * console.log(`all ${pages} pages are intact`);
 */
export function verify(path: string, options: VerifyOptions = {}): Promise<VerifyResult> {
  return withModelFile(path, async (model) => {
    const found = await readEveryPage(model, options);
    const { header, source } = model;
    const expected: VerifyResult = {
      pages: header.pages,
      triangles: header.triangles,
      vertices: header.vertices,
      bytes: header.fileSize,
    };
    for (const field of ['pages', 'triangles', 'vertices', 'bytes'] as const) {
      if (found[field] !== expected[field])
        throw new OctolodError(
          'corrupt',
          `its pages make ${found[field]} ${field}, and its header says ${expected[field]}`,
        );
    }
    if (source.size < header.fileSize)
      throw new OctolodError('corrupt', `the file is truncated to ${source.size} of ${header.fileSize} bytes`);
    if (source.size > header.fileSize)
      throw new OctolodError(
        'corrupt',
        `${source.size - header.fileSize} stray bytes follow the last page, which ends at byte ${header.fileSize}`,
      );
    return header.texture === undefined ? found : { ...found, sheets: await readEverySheet(model, options) };
  });
}

async function readEverySheet(model: Model, { signal, onProgress }: VerifyOptions): Promise<number> {
  const { sheets: section, fileSize } = model.header;
  const expected = textureOf(model.header)?.sheets ?? 0;
  let found = 0;
  for (const sheets = decodeSheets(model); !(await sheets.next()).done;) {
    if (signal?.aborted) throw new OctolodError('aborted', 'stopped');
    const share = Math.min(1, ++found / expected);
    onProgress?.({ phase: 'verify', fraction: (section.offset + share * section.length) / fileSize });
  }
  return found;
}

async function readEveryPage(
  model: Model & { source: FileSource },
  { signal, onProgress }: VerifyOptions,
): Promise<VerifyResult> {
  const { header, source } = model;
  const found = {
    pages: 0,
    triangles: 0,
    vertices: 0,
    bytes: header.headerBytes + header.rootPageBytes + header.sheets.length,
  };
  const tiers = [new Page()];
  decodeRootPage(model, tiers[0]);

  async function visit(tier: number): Promise<void> {
    const page = tiers[tier];
    count(page, header, found);
    onProgress?.({ phase: 'verify', fraction: (found.bytes - header.sheets.length) / header.fileSize });
    let first = 0;
    for (const child of page.children) {
      if (signal?.aborted) throw new OctolodError('aborted', 'stopped');
      const below = (tiers[tier + 1] ??= new Page());
      below.setRoots(page, first, child.roots);
      decodePage(await source.read(child.offset, child.length), child, header, below);
      first += child.roots;
      found.bytes += child.length;
      await visit(tier + 1);
    }
  }

  await visit(0);
  return found;
}

function count(
  { repeats, leafCount, rootCount, nodeCount, triangleCount }: Page,
  header: Header,
  found: VerifyResult,
): void {
  if (++found.pages > header.pages)
    throw new OctolodError('corrupt', `it has more than the ${header.pages} pages that its header says`);
  let triangles = triangleCount,
    vertices = 0;
  for (let triangle = 0; triangle < triangleCount; triangle++) triangles += repeats[triangle];
  for (let node = rootCount; node < nodeCount; node++) vertices += +(leafCount[node] === 1);
  found.triangles += triangles;
  found.vertices += vertices;
}
