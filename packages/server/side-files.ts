// The JSON files that a curator gives `publish`, and may have edited by hand.
import { isUtf8 } from 'node:buffer';
import { readFileSync } from 'node:fs';
import { explainFileError } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';

/** By byte-order mark. Windows calls these "Unicode". */
const WIDE_ENCODINGS: Record<string, string> = { fffe: 'utf-16le', feff: 'utf-16be' };

/** A code page cannot be told from its bytes, and a wrong guess would be shown to every visitor. */
function decode(bytes: Buffer): string {
  const wide = WIDE_ENCODINGS[bytes.toString('hex', 0, 2)];
  if (!wide && !isUtf8(bytes)) throw new OctolodError('input', 'its text is not UTF-8: save it again as UTF-8');
  return new TextDecoder(wide).decode(bytes);
}

export function readSideFile<Value>(path: string | undefined, parse: (text: string) => Value): Value | undefined {
  if (path === undefined) return undefined;
  try {
    return parse(decode(readFileSync(path)));
  } catch (error) {
    if (error instanceof OctolodError) throw new OctolodError(error.code, `${path}: ${error.message}`);
    throw error instanceof SyntaxError
      ? new OctolodError('input', `${path}: ${error.message}`)
      : explainFileError(error, path);
  }
}

export function parseStrings(text: string): Record<string, string> {
  const strings: unknown = JSON.parse(text);
  const isObject = typeof strings === 'object' && strings !== null && !Array.isArray(strings);
  if (isObject && Object.values(strings).every((value) => typeof value === 'string'))
    return strings as Record<string, string>;
  throw new OctolodError('input', 'expected an object of texts, such as { "lang": "de", "measure": "Messen" }');
}
