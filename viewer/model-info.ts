import type { Header } from '../packages/format/index.js';
import type { UpAxis, Vector } from '../packages/geometry/index.js';
import type { ViewerField } from './fields/colour-map.js';
import { describeFields } from './fields/shown-field.js';

/** The open model, at full resolution and in its own coordinates. */
export interface ViewerModel {
  /** Of its file, without the extension. */
  name: string;
  /** As `build` was told, or the input said. */
  title?: string;
  credit?: string;
  unit?: string;
  crs?: string;
  triangles: number;
  min: Vector;
  max: Vector;
  /** Every stored position is `origin` plus a whole number of `step`s. */
  origin: Vector;
  step: number;
  up: UpAxis;
  colouring: Header['colouring'];
  /** Whether it has a texture besides the colours of its vertices. */
  textured: boolean;
  fields: ViewerField[];
  /** Of its file. */
  bytes: number;
}

export interface ViewerStats {
  /** In the cut that is on screen, including its coarse parts outside the window. */
  triangles: number;
  bytesFetched: number;
  requests: number;
  /** Decoded pages, the cut's vertices and the texture's sheets: what the memory budget holds down. */
  residentBytes: number;
}

export function describeModel(header: Header, source: URL | Blob): ViewerModel {
  const { triangles, min, max, origin, step, up, colouring, fileSize } = header;
  const name = fileNameOf(source).replace(/\.olod$/i, '');
  const { title, credit, unit, crs } = header.metadata;
  const stated = Object.entries({ title, credit, unit, crs }).filter(
    ([, text]) => typeof text === 'string' && text !== '',
  );
  return {
    name,
    ...Object.fromEntries(stated),
    triangles,
    min: [...min],
    max: [...max],
    origin: [...origin],
    step,
    up,
    colouring,
    textured: header.texture !== undefined,
    fields: describeFields(header),
    bytes: fileSize,
  };
}

function fileNameOf(source: URL | Blob): string {
  if (!(source instanceof URL)) return source instanceof File ? source.name : 'model';
  const encoded = source.pathname.slice(source.pathname.lastIndexOf('/') + 1);
  try {
    return decodeURIComponent(encoded);
  } catch {
    return encoded;
  }
}
