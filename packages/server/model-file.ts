import { basename } from 'node:path';
import { withModelFile } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Header } from '../format/index.js';

/** A model's name on the web: it cannot collide with a page or script, nor be hidden as a dot file. */
export function publicName(path: string): string {
  const name = basename(path).replace(/^\./, '_');
  return /\.olod$/i.test(name) ? name : `${name}.olod`;
}

/** Refuses here, where it can be put right, a file that a visitor's browser would refuse. Returns its header. */
export function checkModelFile(path: string): Promise<Header> {
  return withModelFile(path, async ({ header, source }) => {
    if (source.size < header.fileSize)
      throw new OctolodError('corrupt', `the file is truncated: it has ${source.size} of ${header.fileSize} bytes`);
    return header;
  });
}
