import { FileReader, withFileReader, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { InputFile, Span } from '../source.js';
import { viewOf } from '../tables/scalar.js';
import { decodeName, lineNumberAt, parseOddNumber } from './decoding.js';
import { PlainLines } from './plain-lines.js';

const CHUNK_BYTES = 2 ** 18;
/** A word, or a name, is whole in the buffer once the scanner has moved to its start. */
const LONGEST_WORD = 4096;
const LONGEST_LINE = 2 ** 22;
const POWERS_OF_TEN = Float64Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));

const TAB = 9,
  LINE_FEED = 10,
  RETURN = 13,
  SPACE = 32,
  HASH = 35,
  PLUS = 43,
  COMMA = 44,
  MINUS = 45,
  POINT = 46,
  ZERO = 48,
  BACKSLASH = 92,
  LETTER_E = 101;
export const LOWER_CASE = 32;

/**
 * Reads words and numbers from a span of a text file. Lines end in LF, CR or both; `#` starts a comment; `\` continues
 * a line.
 */
export class Scanner {
  /** Where `readNumber` puts its results: returning them would allocate. */
  readonly values = new Float64Array(16);
  readonly bytes: Buffer;
  readonly plain: PlainLines;
  /** The index in `bytes` of the next byte. */
  at = 0;
  /** The index in `bytes` past the last that was read. Only the scanner changes it. */
  end = 0;
  /** Called by `nextWord` at the `#` of each comment. It may read on within the line. */
  onComment?: () => void;
  private readonly view: DataView;
  private readonly reader: FileReader;
  /** The file position of `bytes[0]`. */
  private base: number;
  private refillAt = 0;

  constructor(
    private readonly file: InputFile,
    private readonly span: Span,
    arena: Arena,
  ) {
    const { buffer, byteOffset, length } = arena.uint8(CHUNK_BYTES + 32);
    this.bytes = Buffer.from(buffer, byteOffset, length);
    this.view = viewOf(this.bytes);
    this.plain = new PlainLines(this, arena);
    this.reader = new FileReader(file.path);
    this.base = span.from;
    this.refill();
  }

  get position(): number {
    return Math.min(this.base + this.at, this.span.to);
  }

  get atEndOfFile(): boolean {
    return this.position >= this.file.size;
  }

  /** Moves to the next word, over line ends and comments. Returns false at the end of the span. */
  nextWord(): boolean {
    const { bytes } = this;
    for (;;) {
      let { at } = this;
      while (bytes[at] <= SPACE && at < this.refillAt) at++;
      this.at = at;
      if (at >= this.refillAt) {
        if (at >= this.end && this.base + this.end >= this.span.to) return false;
        this.refill();
      } else if (bytes[at] === HASH) {
        this.onComment?.();
        this.skipLine();
      } else return true;
    }
  }

  /** Whether any bytes are left. If so, a word that starts here is whole in the buffer. */
  hasBytes(): boolean {
    if (this.at >= this.refillAt) this.refill();
    return this.at < this.end;
  }

  /** Moves over blanks, and says whether another word follows on this line. */
  hasWord(): boolean {
    const { bytes } = this;
    let { at } = this;
    let byte = bytes[at];
    while (byte === SPACE || byte === TAB) byte = bytes[++at];
    this.at = at;
    return at < this.refillAt && byte !== BACKSLASH ? byte > SPACE && byte !== HASH : this.hasWordPastBreak();
  }

  /** Moves to the end of this line. */
  skipLine(): void {
    const { bytes, view } = this;
    for (let { at } = this, start = this.base + at; ; at++) {
      // Four bytes at a time. (x - 0x0e0e0e0e) & ~x & 0x80808080 is not 0 if a byte of x is below 14.
      for (let four = view.getInt32(at, true); ((four - 0x0e0e0e0e) & ~four & 0x80808080) === 0;)
        four = view.getInt32((at += 4), true);
      while (bytes[at] > RETURN) at++;
      this.at = at;
      if (at >= this.end && this.base + this.end < this.span.to) {
        if (this.base + at - start > LONGEST_LINE) this.fail(`the line runs on past ${LONGEST_LINE >> 20} MB`, start);
        this.refill();
        at = -1;
      } else if (bytes[at] === LINE_FEED || bytes[at] === RETURN) return;
    }
  }

  /** Takes the next word if it is `keyword`, in any letter case. Call it only at the start of a word. */
  accept(keyword: string): boolean {
    const { bytes, at } = this;
    for (let i = 0; i < keyword.length; i++)
      if ((bytes[at + i] | LOWER_CASE) !== (keyword.charCodeAt(i) | LOWER_CASE)) return false;
    if (bytes[at + keyword.length] > SPACE) return false;
    this.at += keyword.length;
    return true;
  }

  skipWord(): void {
    this.at = this.wordEnd();
  }

  /** The rest of the line, trimmed. */
  readName(): string {
    if (this.at >= this.refillAt) this.refill();
    const start = this.at;
    while (this.bytes[this.at] !== LINE_FEED && this.bytes[this.at] !== RETURN) {
      if (++this.at - start >= LONGEST_WORD) this.fail(`a name runs on past ${LONGEST_WORD} bytes`);
    }
    return decodeName(this.bytes.subarray(start, this.at)).trim();
  }

  /** Reads the next word on this line into `values[slot]`, rounded as `Number` would. */
  readNumber(slot: number, wordsAreNaN = false): void {
    if (!this.hasWord()) this.failShort();
    const { bytes } = this;
    let { at } = this;
    const negative = bytes[at] === MINUS;
    if (negative) at++;
    const first = at;
    let mantissa = 0,
      exponent = 0,
      digit = bytes[at] - ZERO;
    for (; digit >>> 0 < 10; digit = bytes[++at] - ZERO) mantissa = mantissa * 10 + digit;
    let digits = at - first;
    if (digit === POINT - ZERO || (digit === COMMA - ZERO && (bytes[at + 1] - ZERO) >>> 0 < 10)) {
      const point = ++at;
      for (digit = bytes[at] - ZERO; digit >>> 0 < 10; digit = bytes[++at] - ZERO) mantissa = mantissa * 10 + digit;
      exponent = point - at;
      digits -= exponent;
    }
    if ((bytes[at] | LOWER_CASE) === LETTER_E) {
      const sign = bytes[at + 1];
      const start = (at += sign === MINUS || sign === PLUS ? 2 : 1);
      let power = 0;
      for (digit = bytes[at] - ZERO; digit >>> 0 < 10 && at < start + 4; digit = bytes[++at] - ZERO)
        power = power * 10 + digit;
      if (at === start) digits = 0;
      exponent += sign === MINUS ? -power : power;
    }
    // One operation on two exact doubles rounds correctly (Clinger's fast path).
    if (
      bytes[at] > SPACE ||
      digits === 0 ||
      digits > 40 ||
      mantissa > Number.MAX_SAFE_INTEGER ||
      exponent < -22 ||
      exponent > 22
    )
      return this.readOddNumber(slot, wordsAreNaN);
    const value = exponent < 0 ? mantissa / POWERS_OF_TEN[-exponent] : mantissa * POWERS_OF_TEN[exponent];
    this.values[slot] = negative ? -value : value;
    this.at = at;
  }

  /** Reads the next word on this line as a whole number. */
  readInteger(): number {
    if (!this.hasWord()) this.failShort();
    const start = this.at;
    const value = this.readDigits();
    if (this.bytes[this.at] <= SPACE && this.at > start) return value;
    this.at = start;
    const slot = this.values.length - 1;
    this.readNumber(slot);
    if (!Number.isInteger(this.values[slot])) this.fail(`expected a whole number, not ${this.values[slot]}`);
    return this.values[slot];
  }

  /** Reads a sign and digits from exactly here, and stays put if there are none. */
  readDigits(): number {
    const { bytes } = this;
    const sign = bytes[this.at];
    const first = sign === MINUS || sign === PLUS ? this.at + 1 : this.at;
    let at = first,
      value = 0;
    for (let digit = bytes[at] - ZERO; digit >>> 0 < 10 && at < first + 15; digit = bytes[++at] - ZERO)
      value = value * 10 + digit;
    if (at > first) this.at = at;
    return sign === MINUS ? 0 - value : value;
  }

  /** Reads numbers into `values` until the line ends or `most` are there, and returns how many are. */
  readNumbers(from: number, most: number): number {
    let slot = from;
    while (slot < most && this.hasWord()) this.readNumber(slot++);
    return slot;
  }

  /** The start of the next word, for a message. */
  quoteWord(): string {
    return JSON.stringify(this.bytes.toString('utf8', this.at, Math.min(this.at + 40, this.wordEnd())));
  }

  fail(cause: string, position = this.position): never {
    const line = withFileReader(this.file.path, (reader) => lineNumberAt(reader, position));
    throw new OctolodError('input', `${this.file.name}, line ${line}: ${cause}: correct the file or export it again`);
  }

  failShort(): never {
    this.fail(this.atEndOfFile ? 'the file is cut off where a number should be' : 'the line has too few numbers');
  }

  close(): void {
    this.reader.close();
  }

  private wordEnd(): number {
    const { bytes } = this;
    let { at } = this;
    while (bytes[at] > SPACE) at++;
    if (at - this.at >= LONGEST_WORD) this.fail(`the line runs on for more than ${LONGEST_WORD} bytes without a space`);
    return at;
  }

  private readOddNumber(slot: number, wordsAreNaN: boolean): void {
    const [value, length] = parseOddNumber(this.bytes.toString('latin1', this.at, this.wordEnd()));
    if (length === 0 && wordsAreNaN) {
      this.values[slot] = NaN;
      return this.skipWord();
    }
    if (length === 0) {
      const word = this.quoteWord();
      this.fail(
        `expected a number, not ${word}${word.includes(',') ? ' (a comma may be a decimal mark, but cannot separate numbers or thousands)' : ''}`,
      );
    }
    this.values[slot] = value;
    this.at += length;
  }

  private hasWordPastBreak(): boolean {
    const { bytes } = this;
    for (; ; this.at++) {
      if (this.at >= this.refillAt) this.refill();
      if (this.at >= this.end) return false;
      if (bytes[this.at] === BACKSLASH) {
        let next = this.at + 1;
        while (bytes[next] === SPACE || bytes[next] === TAB) next++;
        if (next >= this.end || (bytes[next] !== RETURN && bytes[next] !== LINE_FEED)) return true;
        this.at = bytes[next] === RETURN && bytes[next + 1] === LINE_FEED ? next + 1 : next;
      } else if (bytes[this.at] !== SPACE && bytes[this.at] !== TAB)
        return bytes[this.at] > SPACE && bytes[this.at] !== HASH;
    }
  }

  /** Moves unread bytes to the front and reads more. A line feed after them is a sentinel, so loops need no bounds. */
  private refill(): void {
    const at = Math.min(this.at, this.end);
    const kept = this.end - at;
    this.bytes.copyWithin(0, at, this.end);
    this.base += at;
    this.at = 0;
    this.end = Math.min(CHUNK_BYTES, this.span.to - this.base);
    this.reader.read(this.bytes.subarray(kept, this.end), this.base + kept);
    this.bytes[this.end] = LINE_FEED;
    this.refillAt = this.base + this.end < this.span.to ? this.end - LONGEST_WORD : this.end;
  }
}

export function withScanner<Result>(
  file: InputFile,
  span: Span,
  arena: Arena,
  use: (scanner: Scanner) => Result,
): Result {
  const scanner = new Scanner(file, span, arena);
  try {
    return use(scanner);
  } finally {
    scanner.close();
  }
}
