import { FileWriter, withFileReader, type Arena } from '../../disk/index.js';

const BUFFER_BYTES = 2 ** 18;
/** No vertex or face of any format takes more. */
const LONGEST_RECORD = 8192;
const POWERS_OF_TEN = Array.from({ length: 23 }, (_, power) => Number(`1e${power}`));
const [MINUS, POINT, ZERO] = [45, 46, 48];
export const SPACE = 32;
export const NEWLINE = 10;

/** Buffers small little-endian or text values on their way to a file. Call `endRecord` after each vertex or face. */
export class ByteSink {
  readonly file: FileWriter;
  private readonly bytes: Uint8Array;
  private readonly view: DataView;
  private at = 0;

  constructor(path: string, arena: Arena) {
    this.bytes = arena.uint8(BUFFER_BYTES + LONGEST_RECORD);
    this.view = new DataView(arena.buffer, this.bytes.byteOffset, this.bytes.length);
    this.file = new FileWriter(path);
  }

  uint8(value: number): void {
    this.bytes[this.at++] = value;
  }

  uint16(value: number): void {
    this.view.setUint16(this.at, value, true);
    this.at += 2;
  }

  uint32(value: number): void {
    this.view.setUint32(this.at, value, true);
    this.at += 4;
  }

  float32(value: number): void {
    this.view.setFloat32(this.at, value, true);
    this.at += 4;
  }

  float64(value: number): void {
    this.view.setFloat64(this.at, value, true);
    this.at += 8;
  }

  /** Text of any length and script, as UTF-8. */
  header(text: string): void {
    this.flush();
    this.file.write(Buffer.from(text));
  }

  /** Copies a whole file, and returns its length. */
  append(path: string): number {
    this.flush();
    return withFileReader(path, (reader) => {
      while ((this.at = reader.readUpTo(this.bytes)) > 0) this.flush();
      return reader.position;
    });
  }

  /** ASCII only. */
  text(text: string): void {
    for (let i = 0; i < text.length; i++) this.bytes[this.at++] = text.charCodeAt(i);
  }

  /** Writes a whole number as text, with zeros in front up to `width` digits. */
  digits(value: number, width = 1): void {
    let length = width;
    while (value >= POWERS_OF_TEN[length]) length++;
    for (let at = this.at + length - 1, rest = value >>> 0; at >= this.at; at--) {
      const tens = (rest / 10) >>> 0;
      this.bytes[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    this.at += length;
  }

  /** Writes three numbers with spaces between, as text that reads back as the same floats or doubles. */
  vectorText(values: Float64Array | Float32Array, at: number, doubles: boolean): void {
    for (let axis = 0; axis < 3; axis++) {
      if (axis > 0) this.uint8(SPACE);
      if (doubles) this.text(String(values[at + axis]));
      else this.floatText(Math.fround(values[at + axis]));
    }
  }

  /** The fewest digits, from six, that give this 32-bit float back. Several times as fast as `toPrecision`. */
  floatText(value: number): void {
    const size = Math.abs(value);
    if (!(size >= 1e-5 && size < 1e6)) return this.text(String(Number(value.toPrecision(9))));
    let decimals = 0;
    while (size * POWERS_OF_TEN[decimals] < 1e5) decimals++;
    let scaled = Math.round(size * POWERS_OF_TEN[decimals]);
    while (Math.fround(scaled / POWERS_OF_TEN[decimals]) !== size)
      scaled = Math.round(size * POWERS_OF_TEN[++decimals]);
    const whole = Math.floor(scaled / POWERS_OF_TEN[decimals]);
    if (value < 0) this.uint8(MINUS);
    this.digits(whole);
    if (scaled === whole * POWERS_OF_TEN[decimals]) return;
    this.uint8(POINT);
    this.digits(scaled - whole * POWERS_OF_TEN[decimals], decimals);
    while (this.bytes[this.at - 1] === ZERO) this.at--;
  }

  endRecord(): void {
    if (this.at >= BUFFER_BYTES) this.flush();
  }

  finish(): void {
    this.flush();
    this.file.finish();
  }

  flush(): void {
    this.file.write(this.bytes.subarray(0, this.at));
    this.at = 0;
  }
}
