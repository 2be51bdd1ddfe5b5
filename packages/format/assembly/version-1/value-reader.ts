// A list of numbers below 2³¹, each a Huffman-coded token and perhaps some plain bits.
// Numbers below 2^direct are their own token; a larger one has a token for its length and second bit.
import { allocate, allocateZeroed, Ints } from '../../../geometry/index.js';
import type { ByteReader } from '../byte-reader.js';
import { fail } from '../host.js';
import { assignCodes, LONGEST_CODE, MAX_TOKENS } from './huffman.js';
import { streamName } from '../stream-name.js';
import { CONSTANT_STREAM, WIDE } from './streams.js';

const MAX_VALUES = 1 << 21;
/** Of a load of 64 bits from any bit of a byte. */
const LOADED_BITS = 57;

const lengths = new Ints(MAX_TOKENS);
const codes = new Ints(MAX_TOKENS);
/**
 * By the next bits of input: code length and plain bits together | code length << 8 | plain bits << 16 | leading bits
 * of the value << 24.
 */
const table = new Ints(1 << LONGEST_CODE);
/** The most bits that a value of the table takes. */
let widest = 0;

@unmanaged
export class ValueReader {
  name: i32;
  at: usize;
  end: usize;

  /**
   * Past the end this gives arbitrary values, or traps. Either way the page is refused, since the stream is not used up
   * exactly.
   */
  @inline take(): i32 {
    const at = this.at;
    this.at = at + 4;
    return load<i32>(at);
  }

  /** A difference of leaf numbers, which can pass 2³¹. */
  @inline takeWide(): i64 {
    return this.takeWideIf(true);
  }

  /** Without a branch on the condition, which cannot be predicted. If it fails, the result is zero. */
  @inline takeIf(condition: bool): i32 {
    const at = this.at;
    this.at = at + (usize(condition) << 2);
    return load<i32>(at) & -i32(condition);
  }

  @inline takeWideIf(condition: bool): i64 {
    const value = this.takeIf(condition);
    return value < WIDE ? value : i64(value - WIDE) * WIDE + this.take();
  }

  read(input: ByteReader): void {
    const count = input.varint();
    if (count > MAX_VALUES) fail('a stream claims too many values');
    const values = allocate(4 * count + 4),
      valuesEnd = values + 4 * count;
    this.at = values;
    this.end = valuesEnd;
    const direct = input.byte();
    if (direct === CONSTANT_STREAM) {
      for (let out = values, value = input.varint(); out < valuesEnd; out += 4) store<i32>(out, value);
      return;
    }
    const mask = readTable(input, direct),
      bytesPerLoad = usize(4 * (LOADED_BITS / widest)),
      start = input.at,
      end = u32(input.end - start) << 3;
    let bit: u32 = 0;
    for (let out = values; out < valuesEnd && bit <= end;) {
      let bits = load<u64>(start + (bit >> 3)) >> (bit & 7);
      for (const stop = min(out + bytesPerLoad, valuesEnd); out < stop; out += 4) {
        const entry = u32(table[i32(bits) & mask]),
          plain = (entry >> 16) & 31;
        store<u32>(out, ((entry >> 24) << plain) | (u32(bits >> (entry >> 8)) & ((1 << plain) - 1)));
        bits >>= entry;
        bit += entry & 63;
      }
    }
    if (bit > end) fail('a stream ends too soon');
  }
}

export function valueReader(name: string): ValueReader {
  const reader = changetype<ValueReader>(allocateZeroed(offsetof<ValueReader>()));
  reader.name = streamName(name);
  return reader;
}

/** Fills `table`, and returns the mask for its index. */
function readTable(input: ByteReader, direct: i32): i32 {
  const tokens = input.varint(),
    limit = 1 << direct;
  if (direct < 2 || direct > 8 || tokens > limit + 2 * (31 - direct)) fail('a code table is malformed');
  for (let token = 0; token < tokens; token += 2) {
    const pair = input.byte();
    lengths[token] = pair & 15;
    lengths[token + 1] = pair >> 4;
  }
  const size = 1 << assignCodes(lengths, tokens, codes);
  if (size === 1) fail('a code table is not complete');
  widest = 0;
  for (let token = 0; token < tokens; token++) {
    const length = lengths[token];
    if (length === 0) continue;
    const plain = token < limit ? 0 : direct - 1 + ((token - limit) >> 1),
      leading = token < limit ? token : 2 + (token & 1);
    widest = max(widest, length + plain);
    for (let index = codes[token]; index < size; index += 1 << length)
      table[index] = (length + plain) | (length << 8) | (plain << 16) | (leading << 24);
  }
  return size - 1;
}
