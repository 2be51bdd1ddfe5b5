import type { Metadata } from '../attributes/index.js';
import { OctolodError } from '../errors/index.js';
import { MAX_DESCRIPTION_BYTES } from '../format/index.js';

/** The rest of the header's description is for the fields and the texture. */
const MOST_BYTES = MAX_DESCRIPTION_BYTES / 2;

const bytesOf = (metadata: Metadata): number => Buffer.byteLength(JSON.stringify(metadata));

/** Keeps as many of the input's comments as a header holds. Refuses longer texts now, and not after the build. */
export function metadataForHeader(metadata: Metadata, warn: (message: string) => void): Metadata {
  const { comments = [], ...texts } = metadata;
  let room = MOST_BYTES - bytesOf({ ...texts, comments: [] });
  if (room < 0) {
    throw new OctolodError(
      'limit',
      `the unit, title, credit and CRS take ${bytesOf(texts)} bytes, and a model holds ${MOST_BYTES}: shorten them`,
    );
  }
  const kept = comments.filter((comment) => (room -= Buffer.byteLength(JSON.stringify(comment)) + 1) >= 0);
  if (kept.length === comments.length) return metadata;
  warn(`the model's header has room for only the first ${kept.length} of the input's ${comments.length} comments`);
  return { ...texts, comments: kept };
}
