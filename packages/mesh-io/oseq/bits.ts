// Bit streams, filled from the lowest bit of each byte. Values are signed 32-bit, so none is boxed.

/** One unaligned 32-bit access holds at least this many bits. */
const WIDEST_FIELD = 24;

export class BitWriter {
  private readonly view: DataView;
  private at = 0;
  private pending = 0;
  private pendingBits = 0;

  constructor(private readonly bytes: Uint8Array) {
    this.view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  }

  /** Writes the lowest `bits` bits of `value`, up to 32. */
  write(value: number, bits: number): void {
    if (bits <= WIDEST_FIELD) return this.writeField(value, bits);
    this.writeField(value, 16);
    this.writeField(value >>> 16, bits - 16);
  }

  /** Returns what was written, padded to a byte, and starts again. */
  finish(): Uint8Array {
    const written = this.bytes.subarray(0, this.at + Math.sign(this.pendingBits));
    this.at = this.pending = this.pendingBits = 0;
    return written;
  }

  private writeField(value: number, bits: number): void {
    const word = this.pending | ((value & ((1 << bits) - 1)) << this.pendingBits);
    const total = this.pendingBits + bits;
    this.view.setInt32(this.at, word, true);
    this.at += total >> 3;
    this.pending = word >> (total & ~7);
    this.pendingBits = total & 7;
  }
}
