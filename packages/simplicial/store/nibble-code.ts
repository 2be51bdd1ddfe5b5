// The nibble code (Blandford et al., section 6): three bits of a number per nibble, lowest first.
// Here the fourth bit marks a number's last nibble, so zero padding decodes to nothing and a
// record needs no length.
//
//   100 = 001 100 100 in binary  →  nibbles 0100 0100 1001

/** No vertex: a gap in a link, or what lies beyond a border. */
export const GAP = -1;

/** Labels stay below this, so that a difference and its sign fit 31 bits. */
export const LABEL_LIMIT = 2 ** 30;

/** A 31-bit number takes eleven nibbles. */
const LONGEST_CODE_BYTES = 6;
const WORD_NIBBLES = 7;
const WORD_LIMIT = 8 ** WORD_NIBBLES;

/** Moves each of the low seven groups of three bits into a nibble of its own. */
function spread(bits: number): number {
  const halves = (bits & 0xfff) | ((bits & 0x1ff000) << 4);
  const quarters = (halves & 0x3f003f) | ((halves & 0xfc00fc0) << 2);
  return (quarters & 0x7070707) | ((quarters & 0x38383838) << 1);
}

/**
 * Codes the record of one vertex, its owner. An entry is `GAP` or another vertex's label, and is
 * coded as its difference from the owner. A grouped record is a series of groups, each a count
 * and then that many entries.
 */
export class RecordCoder {
  /** The coded record. */
  bytes = new Uint8Array(256);
  private view = new DataView(this.bytes.buffer);

  constructor(private readonly grouped: boolean) {}

  /** Makes `bytes` at least this long, keeping its contents. */
  reserve(length: number): void {
    if (length <= this.bytes.length) return;
    const larger = new Uint8Array(2 * length);
    larger.set(this.bytes);
    this.bytes = larger;
    this.view = new DataView(larger.buffer);
  }

  /** Codes the record at `start`, whose length precedes it, into `bytes`. Returns the bytes used. */
  encode(owner: number, entries: Int32Array, start: number): number {
    const end = start + entries[start - 1];
    this.reserve(LONGEST_CODE_BYTES * (end - start) + 4);
    const { view } = this;
    let nextCount = this.grouped ? start : -1;
    let nibbles = 0;
    // The nibble that already sits in the low half of the current byte.
    let pending = 0;
    for (let at = start; at < end; at++) {
      let code = entries[at];
      if (at === nextCount) {
        nextCount += code + 1;
      } else {
        const difference = code - owner;
        code = ((difference << 1) ^ (difference >> 31)) & ~(code >> 31);
      }
      if (code >= WORD_LIMIT) {
        const word = pending | (spread(code) << ((nibbles & 1) << 2));
        view.setInt32(nibbles >> 1, word, true);
        pending = nibbles & 1 ? 0 : word >>> 24;
        nibbles += WORD_NIBBLES;
        code >>= 3 * WORD_NIBBLES;
      }
      // size = ceil(bits / 3), where bits = 32 - clz32(code), and (n * 11) >> 5 = floor(n / 3) for n up to 31.
      const size = ((34 - Math.clz32(code | 1)) * 11) >> 5;
      const odd = nibbles & 1;
      const word = pending | ((spread(code) | (1 << (4 * size - 1))) << (odd << 2));
      view.setInt32(nibbles >> 1, word, true);
      nibbles += size;
      pending = (word >>> (4 * (odd + size - 1))) & -(nibbles & 1);
    }
    return (nibbles + 1) >> 1;
  }

  /** Decodes the first `length` of `bytes` to `start`, which needs room for two entries a byte and one more. */
  decode(owner: number, length: number, entries: Int32Array, start: number): void {
    const { bytes } = this;
    let end = start;
    // Free of branches, because code lengths are unpredictable.
    for (let at = 0, code = 0, shift = 0; at < length; at++) {
      const byte = bytes[at];
      entries[end] = code |= (byte & 7) << shift;
      let isLast = (byte >> 3) & 1;
      end += isLast;
      code &= isLast - 1;
      shift = (shift + 3) & (isLast - 1);
      entries[end] = code |= ((byte >> 4) & 7) << shift;
      isLast = byte >> 7;
      end += isLast;
      code &= isLast - 1;
      shift = (shift + 3) & (isLast - 1);
    }
    for (let at = start, nextCount = this.grouped ? start : -1; at < end; at++) {
      const code = entries[at];
      if (at === nextCount) nextCount += code + 1;
      else entries[at] = code === 0 ? GAP : owner + ((code >> 1) ^ -(code & 1));
    }
    entries[start - 1] = end - start;
  }
}
