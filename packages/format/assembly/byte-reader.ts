import { fail } from './host.js';

/** Reads up to `end`. Eight more bytes must follow, so that bits can be read a word at a time. */
@unmanaged
export class ByteReader {
  at: usize;
  end: usize;

  byte(): i32 {
    if (this.at >= this.end) fail('it ends too soon');
    return load<u8>(this.at++);
  }

  /** Below 2²⁸. */
  varint(): i32 {
    for (let value = 0, shift = 0; shift < 28; shift += 7) {
      const byte = this.byte();
      value |= (byte & 127) << shift;
      if (byte < 128) return value;
    }
    fail('a count is too long');
    return 0;
  }

  /** Narrows this to the payload of the stream at `start`, and returns its name. The page's streams stop at `end`. */
  openStream(start: usize, end: usize): i32 {
    this.at = start;
    this.end = end;
    const name = this.byte() | (this.byte() << 8),
      length = this.varint();
    this.end = this.at + length;
    if (this.end > end) fail('a stream is longer than the page');
    return name;
  }
}

export const streamReader = changetype<ByteReader>(memory.data(i32(offsetof<ByteReader>())));
