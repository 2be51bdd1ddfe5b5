// The writing side of `value-reader.ts`.
import { address, allocate, Ints } from '../../geometry/index.js';
import { CONSTANT_STREAM, WIDE } from '../coding.js';
import { chooseLengths } from './code-lengths.js';
import { assignCodes, MAX_TOKENS } from './huffman.js';
import { streamName } from './stream-name.js';

/** A stream's name, length, count and code table at their longest, and a word that may be written past its end. */
export const STREAM_OVERHEAD = 24 + MAX_TOKENS / 2;
/** What a stream's length takes at most, before it is known. */
const LENGTH_BYTES = 4;

const counts = new Ints(MAX_TOKENS);
const lengths = new Ints(MAX_TOKENS);
const codes = new Ints(MAX_TOKENS);

/** Gathers a stream's values. */
@unmanaged
export class ValueWriter {
  name: i32;
  /** Values below 2 to this power, from 2 to 8, are their own tokens. */
  direct: i32;
  start: usize;
  end: usize;

  /** Empties the stream, and takes room from the arena. */
  reset(capacity: i32): void {
    this.start = this.end = allocate(4 * capacity + 4);
  }

  @inline push(value: i32): void {
    this.pushIf(true, value);
  }

  /** Without a branch, for conditions that cannot be predicted. */
  @inline pushIf(condition: bool, value: i32): void {
    const end = this.end;
    store<i32>(end, value);
    this.end = end + (usize(condition) << 2);
  }

  @inline pushWideIf(condition: bool, value: i64): void {
    if (value >= WIDE && condition) {
      this.push(WIDE + i32(value / WIDE));
      this.push(i32(value % WIDE));
    } else {
      this.pushIf(condition, i32(value));
    }
  }

  /** At most what `write` takes: a code has under two bytes, and plain bits are fewer than the largest value's. */
  bound(): i32 {
    let all = 0;
    for (let at = this.start; at < this.end; at += 4) all |= load<i32>(at);
    return STREAM_OVERHEAD + i32((i64(this.end - this.start) * (43 - clz(all))) >> 5);
  }

  /** Writes the stream, unless it is empty, and returns where it ends. */
  write(out: usize): usize {
    if (this.end === this.start) return out;
    const payload = out + 2 + LENGTH_BYTES;
    return wrapStream(out, this.name, payload, this.writePayload(payload));
  }

  private writePayload(start: usize): usize {
    const direct = this.direct,
      limit = 1 << direct,
      count = i32(this.end - this.start) >> 2;
    memory.fill(address(counts), 0, 4 * MAX_TOKENS);
    for (let at = this.start, end = this.end; at < end; at += 4) counts[tokenOf(load<i32>(at), direct)] += 1;
    let tokens = MAX_TOKENS;
    while (counts[tokens - 1] === 0) tokens--;
    let out = writeVarint(start, count);
    if (counts[tokens - 1] === count) {
      if (tokens <= limit) return writeVarint(writeVarint(out, CONSTANT_STREAM), tokens - 1);
      counts[0] = 1;
    }
    chooseLengths(counts, tokens, lengths);
    assignCodes(lengths, tokens, codes);
    out = writeVarint(writeVarint(out, direct), tokens);
    for (let token = 0; token < tokens; token += 2)
      store<u8>(out++, lengths[token] | (token + 1 < tokens ? lengths[token + 1] << 4 : 0));

    let waiting: u64 = 0,
      bits: u32 = 0;
    for (let at = this.start, end = this.end; at < end; at += 4) {
      const value = load<i32>(at),
        token = tokenOf(value, direct),
        length = lengths[token];
      const plain = select(0, 30 - clz(value), value < limit);
      waiting |= (u64(codes[token]) | (u64(value & ((1 << plain) - 1)) << length)) << bits;
      bits += length + plain;
      store<u64>(out, waiting);
      out += bits >> 3;
      waiting >>= bits & 56;
      bits &= 7;
    }
    return out + usize(bits > 0);
  }
}

export function valueWriter(name: string, direct: i32): ValueWriter {
  const writer = changetype<ValueWriter>(allocate(offsetof<ValueWriter>()));
  writer.name = streamName(name);
  writer.direct = direct;
  return writer;
}

/** Writes a name and a length at `out`, moves the payload up behind them, and returns where it ends. */
export function wrapStream(out: usize, name: i32, payload: usize, payloadEnd: usize): usize {
  const length = payloadEnd - payload;
  store<u16>(out, name);
  const start = writeVarint(out + 2, i32(length));
  memory.copy(start, payload, length);
  return start + length;
}

function tokenOf(value: i32, direct: i32): i32 {
  const plain = 30 - clz(value);
  return select(value, (1 << direct) + 2 * (plain - direct) + (value >> plain), value < 1 << direct);
}

function writeVarint(start: usize, whole: i32): usize {
  let out = start,
    value = whole;
  for (; value > 127; value >>>= 7) store<u8>(out++, value | 128);
  store<u8>(out, value);
  return out + 1;
}
