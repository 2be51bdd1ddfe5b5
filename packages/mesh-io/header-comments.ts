// Comments in the headers of PLY, OBJ, OFF and STL files, as metadata and back.
import type { Metadata } from '../attributes/index.js';
import { crsNamed, unitNamed } from './metadata.js';
import { decodeText } from './text/decoding.js';

const MOST_COMMENTS = 64;
const LONGEST_COMMENT = 2000;
const STATED = ['unit', 'title', 'credit', 'crs'] as const;
const STATEMENT = /^(units?|title|credit|crs)(?:\s*[:=]\s*|\s+)(\S.*)$/i;
const OWN = /^((binary STL )?written by octolod|octolod$|up -?[xyz]$)/;
/** `SPACE=RAS`, which 3D Slicer needs, and whatever speaks of placement, scale or rights. */
const MEANINGFUL =
  /\w=\S|©|\b(ras|lps|units?|epsg|crs|srs|proj\w*|wkt|datum|utm|geo\w+|coordinate|origin|offset\w*|shift\w*|scale\w*|transform\w*|matrix|axis|copyright|licen[cs]e\w*|author|credit|(milli|centi)?met(er|re)s|inches|feet)\b/i;
const SIGNATURE = /\b(generated|created|written|made|export(ed)?|produced)\b|^(vcglib|vtk|blender)/i;

/** Line breaks and other control characters would end the comment. */
export const oneLine = (text: string): string => text.replace(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();

/**
 * Sorts a header's comments into metadata. A program's signature is dropped. So, unless `keepOthers`, is anything not
 * known to matter, since OBJ comments are mostly counts that a copy would make wrong.
 */
export function metadataInComments(lines: readonly string[], keepOthers = false): Metadata {
  const metadata: Metadata = {};
  const comments: string[] = [];
  for (const line of lines.map((text) => oneLine(text).slice(0, LONGEST_COMMENT))) {
    const [, word = '', value = ''] = STATEMENT.exec(line) ?? [];
    const key = STATED.find((name) => word.toLowerCase().startsWith(name));
    const stated = key === 'unit' ? unitNamed(value) : key === 'crs' ? crsNamed(value) : value;
    if (key && stated && metadata[key] === undefined) metadata[key] = stated;
    else if (line && !OWN.test(line) && (MEANINGFUL.test(line) || (keepOthers && !SIGNATURE.test(line))))
      comments.push(line);
  }
  return comments.length > 0 ? { ...metadata, comments: [...new Set(comments)].slice(0, MOST_COMMENTS) } : metadata;
}

/** The `#` comments at the start of a text file, whose first bytes are `head`. */
export function leadingComments(head: Buffer): string[] {
  const lines = decodeText(head.subarray(0, Math.max(head.lastIndexOf('\n'), head.lastIndexOf('\r')) + 1))
    .split(/[\r\n]+/)
    .slice(0, -1);
  const end = lines.findIndex((line) => /^\s*(v\s|[-\d])/i.test(line));
  return lines.slice(0, end < 0 ? undefined : end).flatMap((line) => /^\s*#+(.*)$/.exec(line)?.[1].trim() ?? []);
}

/** The lines that `metadataInComments` reads back. */
export function commentsFor(metadata: Metadata = {}): string[] {
  const stated = STATED.flatMap((key) => (metadata[key] ? `${key} ${metadata[key]}` : []));
  // A backslash at the end would join the next line to this one.
  return [...stated, ...(metadata.comments ?? [])].map((line) => oneLine(line).replace(/\\$/, '/'));
}
