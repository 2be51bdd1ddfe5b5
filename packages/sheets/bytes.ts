import crc32 from 'crc-32';
import { OctolodError } from '../errors/index.js';

export const corrupt = (cause: string): OctolodError => new OctolodError('corrupt', cause);

/** Bytes of the sheet section. Whatever points to them holds their CRC-32, so all are tied to the header. */
export interface SheetRange {
  /** From the start of the section. */
  offset: number;
  length: number;
  checksum: number;
}

export const checksumOf = (bytes: Uint8Array): number => crc32.buf(bytes) >>> 0;

export function checkRange(bytes: Uint8Array, { offset, length, checksum }: SheetRange, what: string): void {
  const subject = `the ${what} at byte ${offset} of the texture`;
  if (bytes.length !== length) throw corrupt(`${subject} is truncated to ${bytes.length} of ${length} bytes`);
  if (checksumOf(bytes) !== checksum) throw corrupt(`${subject} fails its checksum`);
}

export class ByteWriter {
  length = 0;
  private buffer = new Uint8Array(256);

  get written(): Uint8Array<ArrayBuffer> {
    return this.buffer.slice(0, this.length);
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  varint(value: number): void {
    for (; value >= 128; value = Math.floor(value / 128)) this.byte(128 + (value % 128));
    this.byte(value);
  }

  uint32(value: number): void {
    for (let shift = 0; shift < 32; shift += 8) this.byte(value >>> shift);
  }

  bytes(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  /** Bytes after their length. */
  block(bytes: Uint8Array): void {
    this.varint(bytes.length);
    this.bytes(bytes);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.length + more));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

export class ByteReader {
  private at = 0;

  /** `subject` starts each error's message. */
  constructor(
    private readonly source: Uint8Array,
    private readonly subject: string,
  ) {}

  get atEnd(): boolean {
    return this.at === this.source.length;
  }

  byte(): number {
    return this.bytes(1)[0];
  }

  varint(most = Number.MAX_SAFE_INTEGER): number {
    let value = 0;
    for (let scale = 1, more = true; more; scale *= 128) {
      const byte = this.byte();
      value += (byte & 127) * scale;
      more = byte >= 128;
      if (!(value <= most)) throw corrupt(`${this.subject} holds ${value} where at most ${most} is possible`);
    }
    return value;
  }

  uint32(): number {
    const [a, b, c, d] = this.bytes(4);
    return (a | (b << 8) | (c << 16) | (d << 24)) >>> 0;
  }

  block(): Uint8Array {
    return this.bytes(this.varint());
  }

  rest(): Uint8Array {
    return this.bytes(this.source.length - this.at);
  }

  private bytes(length: number): Uint8Array {
    if (this.at + length > this.source.length) throw corrupt(`${this.subject} ends too soon`);
    return this.source.subarray(this.at, (this.at += length));
  }
}
