import { FileReader, type Arena } from '../../disk/index.js';
import { OctolodError } from '../../errors/index.js';
import type { InputFile } from '../source.js';
import { readScalar, SCALAR_BYTES, viewOf, type Scalar } from '../tables/scalar.js';
import type { PlainLines } from '../text/plain-lines.js';
import type { Scanner } from '../text/scanner.js';

const CHUNK_BYTES = 2 ** 18;

/** The values of a PLY body in order, whatever its encoding. */
export interface PlyCursor {
  readonly values: Float64Array;
  /** For text. */
  readonly plain?: PlainLines;
  /** Returns false at the end of the data. */
  startRecord(): boolean;
  endRecord(): void;
  read(type: Scalar, slot: number): void;
  /** Like `read`, but text that is no number, such as `NA`, gives NaN. */
  readOrNaN(type: Scalar, slot: number): void;
  readInteger(type: Scalar): number;
  skip(type: Scalar, count: number): void;
  fail(cause: string): never;
}

/** How a text body's records lie on its lines. The format asks for one each, and only then can tasks share the file. */
export type LineUse = 'one each' | 'wrapped' | 'packed';

export class TextCursor implements PlyCursor {
  readonly values: Float64Array;
  readonly plain: PlainLines;
  private readonly crossesLines: boolean;
  private readonly endsLines: boolean;

  constructor(
    private readonly scanner: Scanner,
    lines: LineUse,
  ) {
    this.values = scanner.values;
    this.plain = scanner.plain;
    this.crossesLines = lines !== 'one each';
    this.endsLines = lines !== 'packed';
  }

  startRecord(): boolean {
    return this.scanner.nextWord();
  }

  endRecord(): void {
    if (this.endsLines) this.scanner.skipLine();
  }

  read(_type: Scalar, slot: number): void {
    if (this.crossesLines) this.scanner.nextWord();
    this.scanner.readNumber(slot);
  }

  readOrNaN(_type: Scalar, slot: number): void {
    if (this.crossesLines) this.scanner.nextWord();
    this.scanner.readNumber(slot, true);
  }

  readInteger(): number {
    if (this.crossesLines) this.scanner.nextWord();
    return this.scanner.readInteger();
  }

  skip(_type: Scalar, count: number): void {
    const { scanner } = this;
    for (let i = 0; i < count; i++) {
      if (!(this.crossesLines ? scanner.nextWord() : scanner.hasWord())) scanner.failShort();
      scanner.skipWord();
    }
  }

  fail(cause: string): never {
    return this.scanner.fail(cause);
  }
}

export class BinaryCursor implements PlyCursor {
  readonly values = new Float64Array(16);
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private readonly reader: FileReader;
  private base = 0;
  private at = 0;
  private end = 0;

  constructor(
    private readonly file: InputFile,
    private readonly littleEndian: boolean,
    arena: Arena,
  ) {
    this.bytes = arena.uint8(CHUNK_BYTES);
    this.view = viewOf(this.bytes);
    this.reader = new FileReader(file.path);
  }

  get position(): number {
    return this.base + this.at;
  }

  seek(position: number): void {
    if (position > this.file.size) this.failShort();
    if (position >= this.base && position <= this.base + this.end) this.at = position - this.base;
    else {
      this.base = position;
      this.at = this.end = 0;
    }
  }

  startRecord(): boolean {
    return true;
  }

  endRecord(): void {
    // Binary records have nothing between them.
  }

  read(type: Scalar, slot: number): void {
    this.values[slot] = readScalar(this.view, this.take(SCALAR_BYTES[type]), type, this.littleEndian);
  }

  readOrNaN(type: Scalar, slot: number): void {
    this.read(type, slot);
  }

  readInteger(type: Scalar): number {
    const value = readScalar(this.view, this.take(SCALAR_BYTES[type]), type, this.littleEndian);
    if (!Number.isInteger(value)) this.fail(`expected a whole number, not ${value}`);
    return value;
  }

  skip(type: Scalar, count: number): void {
    const bytes = count * SCALAR_BYTES[type];
    if (this.at + bytes <= this.end) this.at += bytes;
    else this.seek(this.position + bytes);
  }

  fail(cause: string): never {
    throw new OctolodError(
      'input',
      `${this.file.name}, byte ${this.position}: ${cause}: the file is damaged, so copy or export it again`,
    );
  }

  close(): void {
    this.reader.close();
  }

  private failShort(): never {
    throw new OctolodError(
      'input',
      `${this.file.name} ends at byte ${this.file.size}, before the data that its header counts: it is cut off, so copy or export it again`,
    );
  }

  private take(bytes: number): number {
    if (this.at + bytes > this.end) {
      this.base += this.at;
      this.at = 0;
      this.end = this.reader.readUpTo(this.bytes, this.base);
      if (this.end < bytes) this.failShort();
    }
    this.at += bytes;
    return this.at - bytes;
  }
}

export function withBinaryCursor<Result>(
  file: InputFile,
  littleEndian: boolean,
  arena: Arena,
  use: (cursor: BinaryCursor) => Result,
): Result {
  const cursor = new BinaryCursor(file, littleEndian, arena);
  try {
    return use(cursor);
  } finally {
    cursor.close();
  }
}
