// The rare and slow parts of reading text.
import { isUtf8 } from 'node:buffer';
import type { FileReader } from '../../disk/index.js';

export const UTF8_MARK = Buffer.from([0xef, 0xbb, 0xbf]);

/** Names from older programs are often in a Western code page. */
export const decodeName = (bytes: Buffer): string => bytes.toString(isUtf8(bytes) ? 'utf8' : 'latin1');

/** Tells UTF-16 by its byte-order mark, or else by ASCII characters that alternate with zeros. */
export function wideEncodingOf(head: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  const start = head.toString('latin1', 0, 32);
  const encoding = /^(\xff\xfe|([\t\n\r -~]\0){16})/.test(start)
    ? 'utf-16le'
    : /^(\xfe\xff|(\0[\t\n\r -~]){16})/.test(start)
      ? 'utf-16be'
      : undefined;
  // A binary STL's header may be UTF-16 too.
  return encoding && looksLikeText(Buffer.from(new TextDecoder(encoding).decode(head))) ? encoding : undefined;
}

export function decodeText(bytes: Buffer): string {
  const wide = wideEncodingOf(bytes);
  return wide ? new TextDecoder(wide).decode(bytes) : decodeName(bytes).replace(/^\uFEFF/, '');
}

/** Whether bytes hold no control character that text would not. A run of zeros or Ctrl-Z may end it. */
export function looksLikeText(bytes: Buffer): boolean {
  const isBinary = (byte: number): boolean => byte < 9 || (byte > 13 && byte < 32);
  const first = bytes.findIndex(isBinary);
  return first < 0 || (first > 0 && bytes.subarray(first).every((byte) => byte === 0 || byte === 26));
}

/**
 * Parses what the fast path leaves: long digits, Fortran exponents and C libraries' spellings of NaN. The length is 0
 * if it is no number.
 */
export function parseOddNumber(word: string): [value: number, length: number] {
  const plain = Number(word);
  if (!Number.isNaN(plain) && !/^0[box]/i.test(word)) return [plain, word.length];
  if (/^[+-]?([qs]?nan(\(\w*\)|[qs])?|1[.,]#(qnan|snan|ind)\d*(e[+-]\d+)?)$/i.test(word)) return [NaN, word.length];
  if (/^[+-]?(inf|infinity|1[.,]#inf\d*(e[+-]\d+)?)$/i.test(word))
    return [word[0] === '-' ? -Infinity : Infinity, word.length];
  const number = /^[+-]?(\d+(\.\d*|,\d+)?|[.,]\d+)([de][+-]?\d+)?(?=$|[#\\])/i.exec(word)?.[0] ?? '';
  return [Number(number.replace(',', '.').replace(/d/i, 'e')), number.length];
}

/** Counts from the start of the file, so it is only for messages. */
export function lineNumberAt(reader: FileReader, position: number): number {
  const chunk = Buffer.allocUnsafe(2 ** 18);
  let line = 1;
  for (let start = 0, previous = 0; start < position; start += chunk.length) {
    const length = reader.readUpTo(chunk.subarray(0, Math.min(chunk.length, position - start)), start);
    for (let at = 0; at < length; previous = chunk[at++])
      if (chunk[at] === 13 || (chunk[at] === 10 && previous !== 13)) line++;
  }
  return line;
}
