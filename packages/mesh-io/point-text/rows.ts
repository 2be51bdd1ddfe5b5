import { packColour } from '../colour.js';
import { NO_COLOUR, type TableWriter } from '../tables/table-writer.js';
import type { Scanner } from '../text/scanner.js';
import { BLANKS, cleanCell, isAmbiguous, isMissing, numberIn, type DecimalMark } from './cells.js';
import type { Columns } from './columns.js';

const TAB = 9,
  LINE_FEED = 10,
  RETURN = 13,
  SPACE = 32,
  QUOTE = 34,
  HASH = 35,
  PERCENT = 37,
  SLASH = 47,
  ZERO = 48,
  NINE = 57;
const LONGEST_CELL = 4000;
const FIRST_COLOUR_SLOT = 3;
/** What a spreadsheet calls a row that sums up the others. */
const SUMMARY = /^(grand total|totals?|sum|summe|mean|average|min|minimum|max|maximum):?$/i;

// Weights of bytes. A cell whose weights add up to at most MARK is a simple number: digits and one decimal mark.
const NUMERIC = 0,
  MARK = 1,
  OTHER = 2,
  END = 255;

const isDigit = (byte: number): boolean => byte >= ZERO && byte <= NINE;

export interface RowFormat extends Columns {
  separator: string;
  decimalMark: DecimalMark;
  groupsThousands: boolean;
  /** Whether a quoted cell may hold a line break. */
  spansLines: boolean;
  /** Whether a whole number alone on a line is a count. */
  hasCounts: boolean;
}

export interface RowCounts {
  /** Lines of text among the points, and a word of the first. */
  skipped: number;
  firstSkipped?: string;
  /** The sum of the whole numbers that stand alone on a line, each of which starts a scan in PTS. */
  declared: number;
}

/** Turns rows into vertices. A coordinate that is left blank becomes NaN. */
export class RowParser {
  private readonly counts: RowCounts = { skipped: 0, declared: 0 };
  private readonly weights = new Uint8Array(256).fill(OTHER);
  /** For each column up to the last that is wanted, its place in the scanner's values, or -1. */
  private readonly slots: Int8Array;
  /** The separator, or -1 for blanks. */
  private readonly separator: number;
  /** The current row's coordinates that are numbers, those that are blank, and the first that is neither. */
  private numbers = 0;
  private blanks = 0;
  private badCell: string | undefined;

  constructor(
    private readonly scanner: Scanner,
    private readonly format: RowFormat,
  ) {
    const { position, colour, separator, decimalMark } = format;
    this.slots = new Int8Array(Math.max(...position, ...colour) + 1).fill(-1);
    position.forEach((column, axis) => (this.slots[column] = axis));
    colour.forEach((column, channel) => (this.slots[column] = FIRST_COLOUR_SLOT + channel));
    this.separator = separator === BLANKS ? -1 : separator.charCodeAt(0);
    for (const [characters, weight] of [
      ['0123456789+-eE', NUMERIC],
      [decimalMark, MARK],
      [`\r\n${separator === BLANKS ? ' \t' : separator}`, END],
    ] as const) {
      for (const character of characters) this.weights[character.charCodeAt(0)] = weight;
    }
  }

  parse(tables: TableWriter): RowCounts {
    const {
      scanner,
      format: { position, colour, fullColour },
    } = this;
    const { bytes, values } = scanner;
    values[2] = 0;
    for (; scanner.hasBytes(); scanner.at++) {
      const start = scanner.position;
      this.skipPadding();
      const first = bytes[scanner.at];
      if (first === LINE_FEED || first === RETURN) continue;
      if (first === HASH || first === PERCENT || (first === SLASH && bytes[scanner.at + 1] === SLASH)) {
        scanner.skipLine();
        continue;
      }
      const cells = this.readCells();
      if (this.numbers + this.blanks < position.length || this.numbers === 0) {
        this.passOver(cells, start);
      } else if (colour.length === 0 || Number.isNaN(values[3] + values[4] + values[5])) {
        tables.addVertex(values, 0, NO_COLOUR);
      } else {
        tables.addVertex(
          values,
          0,
          fullColour
            ? tables.colourOf(values, FIRST_COLOUR_SLOT, 'vertex')
            : packColour(values[3], values[4], values[5], 255),
        );
      }
      if (bytes[scanner.at] !== LINE_FEED && bytes[scanner.at] !== RETURN) this.skipRest();
    }
    return this.counts;
  }

  /** Reads the cells up to the last that is wanted, and returns how many there were. */
  private readCells(): number {
    const { scanner, slots } = this;
    const { bytes, values } = scanner;
    const start = scanner.at;
    this.numbers = this.blanks = 0;
    this.badCell = undefined;
    values[3] = values[4] = values[5] = NaN;
    for (let column = 0; ; column++) {
      this.readCell(slots[column]);
      if (column === 0 && slots[0] < 0 && this.isSummary(start)) return 1;
      if (column + 1 === slots.length) return slots.length;
      if (this.separator < 0) this.skipPadding();
      if (bytes[scanner.at] === LINE_FEED || bytes[scanner.at] === RETURN) return column + 1;
      if (this.separator >= 0) scanner.at++;
    }
  }

  /** Looks at the first cell, which starts at `start` and has just been passed. */
  private isSummary(start: number): boolean {
    const { bytes, at } = this.scanner;
    if (at - start < 3 || at - start > 14 || isDigit(bytes[at - 1]) || isDigit(bytes[at - 2])) return false;
    const name = cleanCell(bytes.toString('latin1', start, at));
    if (SUMMARY.test(name)) this.badCell = name;
    return this.badCell !== undefined;
  }

  /** Reads a cell into a slot, if it has one, and stops at what ends the cell. */
  private readCell(slot: number): void {
    const { scanner, weights } = this;
    const { bytes } = scanner;
    this.skipPadding();
    const start = scanner.at;
    let end = bytes[start] === QUOTE ? this.endOfQuote(start) : start;
    let weight = end > start ? OTHER : 0;
    for (let next = weights[bytes[end]]; next !== END; next = weights[bytes[++end]]) weight += next;
    if (end - start > LONGEST_CELL) scanner.fail(`a cell runs on past ${LONGEST_CELL} bytes`);
    if (slot >= 0 && weight <= MARK && end > start && bytes[start] <= NINE && isDigit(bytes[end - 1])) {
      const ending = bytes[end];
      // The scanner's numbers end at a blank.
      bytes[end] = SPACE;
      scanner.readNumber(slot);
      bytes[end] = ending;
      if (slot < FIRST_COLOUR_SLOT) this.numbers++;
    } else if (slot >= 0) {
      this.readOddCell(cleanCell(bytes.toString('latin1', start, end)), slot);
    }
    scanner.at = end;
  }

  private readOddCell(cell: string, slot: number): void {
    const {
      scanner,
      format: { decimalMark, groupsThousands },
    } = this;
    const isEither = slot < FIRST_COLOUR_SLOT && isAmbiguous(cell, decimalMark);
    if (isEither && !groupsThousands)
      scanner.fail(
        `"${cell}" could have decimals or thousands, since other numbers here mark decimals with "${decimalMark}"`,
      );
    const value = numberIn(isEither ? cell.replace(/[.,]/, '') : cell);
    scanner.values[slot] = value ?? NaN;
    if (slot >= FIRST_COLOUR_SLOT) return;
    if (value !== undefined) this.numbers++;
    else if (isMissing(cell)) this.blanks++;
    else this.badCell ??= cell;
  }

  /** Deals with a row that is no point: a count, an empty row or a line of text. Anything else is a damaged point. */
  private passOver(cells: number, start: number): void {
    const { scanner, counts, badCell } = this;
    if (this.numbers === 0) {
      if (badCell === undefined) return;
      counts.skipped++;
      counts.firstSkipped ??= badCell.slice(0, 40);
    } else if (cells === 1 && Number.isInteger(scanner.values[0]) && this.format.hasCounts) {
      counts.declared += scanner.values[0];
    } else {
      scanner.fail(
        badCell === undefined
          ? 'the line has too few numbers'
          : `expected a number, not ${JSON.stringify(badCell.slice(0, 40))}`,
        start,
      );
    }
  }

  private skipRest(): void {
    const { scanner } = this;
    if (!this.format.spansLines) return scanner.skipLine();
    while (scanner.bytes[scanner.at] !== LINE_FEED && scanner.bytes[scanner.at] !== RETURN) {
      scanner.at++;
      this.readCell(-1);
    }
  }

  /** Leaves the whole of the next cell in the scanner's buffer. */
  private skipPadding(): void {
    const { scanner, separator } = this;
    const { bytes } = scanner;
    while (scanner.hasBytes() && (bytes[scanner.at] === SPACE || (bytes[scanner.at] === TAB && separator !== TAB)))
      scanner.at++;
  }

  /** Past the quote that closes the one at `start`, or `start` if none does. */
  private endOfQuote(start: number): number {
    const { bytes } = this.scanner;
    for (let at = start + 1, limit = Math.min(start + LONGEST_CELL, this.scanner.end); at < limit; at++) {
      if (bytes[at] === QUOTE && bytes[++at] !== QUOTE) return at;
      if (!this.format.spansLines && (bytes[at] === LINE_FEED || bytes[at] === RETURN)) break;
    }
    return start;
  }
}
