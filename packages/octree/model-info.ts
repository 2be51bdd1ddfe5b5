import { withModelFile } from '../disk/index.js';
import { FORMAT_VERSION, type Header } from '../format/index.js';

export interface ModelInfo extends Pick<
  Header,
  'triangles' | 'vertices' | 'min' | 'max' | 'depth' | 'pages' | 'colouring' | 'up'
> {
  format: 'olod';
  version: number;
  bytes: number;
}

/** Describes an `.olod` file from its header. */
export function modelInfo(path: string): Promise<ModelInfo> {
  return withModelFile(
    path,
    async ({ header: { triangles, vertices, min, max, depth, pages, fileSize, colouring, up } }) => ({
      format: 'olod',
      version: FORMAT_VERSION,
      triangles,
      vertices,
      min,
      max,
      depth,
      pages,
      bytes: fileSize,
      colouring,
      up,
    }),
  );
}
