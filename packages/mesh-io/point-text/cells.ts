// Cells as strings: for the sample that shows a file's layout, and for numbers that the scanner cannot read.
import { decodeName, parseOddNumber } from '../text/decoding.js';

/** Stands for any run of spaces and tabs. */
export const BLANKS = ' ';
export type DecimalMark = '.' | ',';

/** Ctrl-Z and zeros may end a file. */
const PADDING = /^[\s\p{Cc}]+|(?<![\s\p{Cc}])[\s\p{Cc}]+$/gu;
const MISSING = /^(|na|n\/a|#n\/a|null|none|nodata|-+|\*|\?)$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}([.,'’\s])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?$/;
/** Like `1,234` or `1.234`: the mark could group thousands, or start the decimals. */
const EITHER = /^[+-]?[1-9]\d{0,2}[.,]\d{3}$/;

export interface Row {
  /** Where it starts in the text. */
  start: number;
  cells: string[];
  isComment: boolean;
  spansLines: boolean;
}

/** Decodes a cell from Latin-1 bytes, and takes off its quotes and padding. */
export function cleanCell(raw: string): string {
  const text = /[\x80-\xff]/.test(raw) ? decodeName(Buffer.from(raw, 'latin1')) : raw;
  return text
    .replace(PADDING, '')
    .replace(/^"(.*)"$/s, '$1')
    .trim();
}

/** Splits up to `most` rows, leaving out empty ones. A comment is split too, since it may be the header. */
export function splitRows(text: string, separator: string, most: number): Row[] {
  const cell =
    separator === BLANKS
      ? /[ \t]*("[^"\r\n]*"(?=\s|$)|[^ \t\r\n]*)[ \t]*()/y
      : new RegExp(`( *"(?:[^"]|"")*" *(?=[${separator}\\r\\n]|$)|[^${separator}\\r\\n]*)([${separator}]?)`, 'y');
  const commentMark = /[ \t]*(#|\/\/|%)*/y;
  const rows: Row[] = [];
  for (let at = 0; at < text.length && rows.length < most; at++) {
    const start = (commentMark.lastIndex = at);
    const isComment = commentMark.exec(text)?.[1] !== undefined;
    const cells: string[] = [];
    if (isComment) at = commentMark.lastIndex;
    while (at < text.length && text[at] !== '\n' && text[at] !== '\r') {
      cell.lastIndex = at;
      cells.push(cleanCell(cell.exec(text)?.[1] ?? ''));
      at = cell.lastIndex;
    }
    while (cells.at(-1) === '') cells.pop();
    if (cells.length > 0) rows.push({ start, cells, isComment, spansLines: /[\r\n]/.test(text.slice(start, at)) });
  }
  return rows;
}

export const isMissing = (cell: string): boolean => MISSING.test(cell);

/** Whether a cell could be read either way, and has the mark that the file does not use for decimals. */
export const isAmbiguous = (cell: string, mark: DecimalMark): boolean => EITHER.test(cell) && !cell.includes(mark);

export const groupsThousands = (cell: string): boolean => GROUPED.test(cell) && !EITHER.test(cell);

/** A cell's number, with either decimal mark and any grouping of thousands, or undefined if it has none. */
export function numberIn(cell: string): number | undefined {
  let text = cell.normalize('NFKC').replace('\u2212', '-');
  const grouping = EITHER.test(text) ? undefined : GROUPED.exec(text)?.[1];
  if (grouping) text = text.replaceAll(grouping, '');
  const [value, length] = parseOddNumber(text);
  return length > 0 && length === text.length ? value : undefined;
}

/** The decimal mark of some numbers. Those that could be read either way count only if there are no others. */
export function decimalMarkOf(cells: readonly string[]): DecimalMark {
  const marked = cells.filter((cell) => /[.,]/.test(cell) && !/^[+-]?\d+([.,])\d{3}(\1\d{3})+$/.test(cell));
  const telling = marked.filter((cell) => !EITHER.test(cell));
  const voters = telling.length > 0 ? telling : marked;
  return 2 * voters.filter((cell) => cell.lastIndexOf(',') > cell.lastIndexOf('.')).length > voters.length ? ',' : '.';
}
