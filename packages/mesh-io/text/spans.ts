import { withFileReader } from '../../disk/index.js';
import type { InputFile, Span } from '../source.js';
import { UTF8_MARK } from './decoding.js';
import { NO_KEYWORD } from './plain-lines.js';
import type { Scanner } from './scanner.js';

const SMALLEST_SPAN = 2 ** 21;
const LARGEST_SPAN = 2 ** 26;
const SPANS_WANTED = 32;
const SEARCH_BYTES = 2 ** 14;

/** The end of a line that the next does not continue. */
const LINE_END = /[^\\\s][ \t]*[\r\n]/;

export const spanBytesFor = (size: number): number =>
  Math.min(LARGEST_SPAN, Math.max(SMALLEST_SPAN, Math.ceil(size / SPANS_WANTED)));

/**
 * Cuts text, from byte `start` or its byte-order mark on, into spans that tasks can parse apart. Each cut is at the end
 * of a match of `boundary`.
 */
export function splitText({ path, size }: InputFile, start = 0, boundary = LINE_END): Span[] {
  const window = Buffer.alloc(SEARCH_BYTES);
  const step = spanBytesFor(size);
  return withFileReader(path, (reader) => {
    reader.readUpTo(window, 0);
    const cuts = [start === 0 && window.subarray(0, 3).equals(UTF8_MARK) ? 3 : start];
    for (let near = step; near < size; near += step) {
      const match = near > start && boundary.exec(window.toString('latin1', 0, reader.readUpTo(window, near)));
      if (match) cuts.push(near + match.index + match[0].length);
    }
    return cuts.map((from, index) => ({ from, to: cuts[index + 1] ?? size }));
  });
}

/** Counts the lines that are neither blank nor comments. */
export function countLines(scanner: Scanner): number {
  let lines = 0;
  for (; scanner.nextWord(); scanner.skipLine()) lines += scanner.plain.skip(NO_KEYWORD) || 1;
  return lines;
}

/** The sum of the counts before each, and then of all. */
export function runningTotals(counts: readonly number[]): number[] {
  const totals = [0];
  counts.forEach((count, index) => totals.push(totals[index] + count));
  return totals;
}
