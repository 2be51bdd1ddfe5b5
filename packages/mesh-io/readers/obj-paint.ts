// ZBrush's vertex colours: comments like `#MRGB ffc81e1e...`, with eight hex digits (mask, red, green, blue) a vertex.
import { FileReader, type Arena } from '../../disk/index.js';
import type { InputFile, Span } from '../source.js';
import { RecordFile } from '../tables/record-file.js';
import { NO_COLOUR } from '../tables/table-writer.js';
import { withScanner, type Scanner } from '../text/scanner.js';

const COLOURS_AT_ONCE = 4096;
const HEX_VALUES = Int8Array.from({ length: 256 }, (_, byte) =>
  '0123456789abcdef'.indexOf(String.fromCharCode(byte).toLowerCase()),
);

/** At a comment, gives each colour in it to `visit`. */
export function readPaint(scanner: Scanner, visit: (colour: number) => void): void {
  if (!scanner.hasBytes() || !scanner.accept('#MRGB') || !scanner.hasWord()) return;
  for (let digits = 1, word = 0; scanner.hasBytes() && HEX_VALUES[scanner.bytes[scanner.at]] >= 0; digits++) {
    word = (word << 4) | HEX_VALUES[scanner.bytes[scanner.at++]];
    if (digits % 8 === 0) visit(((word >> 16) & 255) | (word & 0xff00) | ((word & 255) << 16));
  }
}

/**
 * Writes the colours in some spans to a scratch file, a word each. They come after their vertices, so this goes
 * first.
 */
export function collectPaint(file: InputFile, spans: Span[], path: string, arena: Arena): void {
  const output = new RecordFile(path, arena);
  for (const span of spans) {
    const mark = arena.mark();
    withScanner(file, span, arena, (scanner) => {
      scanner.onComment = () => readPaint(scanner, (colour) => output.view.setUint32(output.reserve(4), colour, true));
      while (scanner.nextWord()) scanner.skipLine();
    });
    arena.release(mark);
  }
  output.finish();
}

/** Reads back the collected colours in order. */
export class PaintReader {
  private readonly reader: FileReader;
  private readonly colours = new Int32Array(COLOURS_AT_ONCE);
  private at = COLOURS_AT_ONCE;

  constructor(path: string, firstVertex: number) {
    this.reader = new FileReader(path);
    this.reader.position = 4 * firstVertex;
  }

  next(): number {
    if (this.at === COLOURS_AT_ONCE) {
      this.reader.readUpTo(this.colours.fill(NO_COLOUR));
      this.at = 0;
    }
    return this.colours[this.at++];
  }

  close(): void {
    this.reader.close();
  }
}
