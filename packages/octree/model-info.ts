import { uniqueName, type Metadata } from '../attributes/index.js';
import { withModelFile } from '../disk/index.js';
import type { Header } from '../format/index.js';
import type { FieldInfo } from '../mesh-io/index.js';
import { summariseTexture, type TextureSummary } from '../texture/index.js';

export interface ModelInfo
  extends
    Metadata,
    Pick<Header, 'version' | 'triangles' | 'vertices' | 'min' | 'max' | 'depth' | 'pages' | 'colouring' | 'up'> {
  format: 'olod';
  bytes: number;
  /** Absent if there are none. */
  fields?: FieldInfo[];
  /** Only for a model with sheets. */
  texture?: TextureSummary;
}

/**
 * Describes an `.olod` file of any version. It reads only the header and the root page, so it is quick at any size.
 *
 * @example
 * import { modelInfo } from 'octolod';
 *
 * const { triangles, min, max } = await modelInfo('statue.olod');
 * console.log(`${triangles} triangles, from ${min} to ${max}`);
 */
export function modelInfo(path: string): Promise<ModelInfo> {
  return withModelFile(path, async ({ header }) => {
    const { version, triangles, vertices, min, max, depth, pages, fileSize, colouring, up } = header;
    const { unit, title, credit, crs, comments } = header.metadata;
    const stated = Object.entries({ unit, title, credit, crs, comments }).filter(([, value]) => value !== undefined);
    const fields = header.fields.map((field): FieldInfo => {
      const { type, per, merge } = field,
        [min, max] = field.isEmpty ? [null, null] : [field.min, field.max];
      return { name: uniqueName(header.fields, field), type, per, merge, min, max };
    });
    return {
      format: 'olod',
      version,
      triangles,
      vertices,
      min,
      max,
      depth,
      pages,
      bytes: fileSize,
      colouring,
      up,
      ...(fields.length > 0 && { fields }),
      ...(header.texture !== undefined && { texture: summariseTexture(header) }),
      ...Object.fromEntries(stated),
    };
  });
}
