// A block's entropy coding: Huffman-coded symbols in one stream, and raw bits in another.
import type { Arena } from '../../disk/index.js';
import { BitWriter } from './bits.js';
import {
  BLOCK_CAPACITY,
  GATE_TABLE,
  LARGEST_STREAM,
  LENGTH_BITS,
  LENGTH_MASK,
  LONGEST_NUMBER_CODE,
  MOVE_BITS,
  NUMBER_BITS,
  TABLES,
} from './constants.js';
import { writeCode, type Alphabet } from './huffman.js';

const MOVES: Alphabet = { symbolBits: MOVE_BITS, longest: MOVE_BITS };
const NUMBERS: Alphabet = { symbolBits: NUMBER_BITS, longest: LONGEST_NUMBER_CODE };
const alphabetOf = (table: number): Alphabet => (table < GATE_TABLE ? MOVES : NUMBERS);

/** Where each table begins, in arrays that hold them all. */
const STARTS = new Int32Array(TABLES + 1);
for (let table = 0; table < TABLES; table++) STARTS[table + 1] = STARTS[table] + 2 ** alphabetOf(table).longest;

/** A triangle takes at most 7 symbols and a vertex 12, and one ends the vertices off the grid. */
const MOST_SYMBOLS = 19 * BLOCK_CAPACITY + 1;

export const zigzag = (value: number): number => (value << 1) ^ (value >> 31);
export const bitLength = (value: number): number => 32 - Math.clz32(value);

export class SymbolWriter {
  private readonly coded: BitWriter;
  private readonly raw: BitWriter;
  /** Held until the block ends, since the codes depend on their counts. */
  private readonly symbols: Int32Array;
  private readonly counts: Int32Array;
  private length = 0;

  constructor(arena: Arena) {
    this.coded = new BitWriter(arena.uint8(LARGEST_STREAM));
    this.raw = new BitWriter(arena.uint8(LARGEST_STREAM));
    this.symbols = arena.int32(MOST_SYMBOLS);
    this.counts = arena.int32(STARTS[TABLES]).fill(0);
  }

  symbol(table: number, symbol: number): void {
    const at = STARTS[table] + symbol;
    this.symbols[this.length++] = at;
    this.counts[at]++;
  }

  /** Any 32 bits; the fewer that follow the leading zeros, the cheaper. */
  number(table: number, value: number): void {
    const length = bitLength(value);
    this.symbol(table, length);
    if (length > 1) this.raw.write(value, length - 1);
  }

  /** Returns both streams, valid until the next symbol. */
  finish(): [coded: Uint8Array, raw: Uint8Array] {
    const { coded, symbols, counts, length } = this;
    for (let table = 0; table < TABLES; table++) {
      const alphabet = alphabetOf(table);
      writeCode(counts.subarray(STARTS[table], STARTS[table] + 2 ** alphabet.symbolBits), alphabet, coded);
    }
    for (let i = 0; i < length; i++) {
      const code = counts[symbols[i]];
      coded.write(code >> LENGTH_BITS, code & LENGTH_MASK);
    }
    counts.fill(0);
    this.length = 0;
    return [coded.finish(), this.raw.finish()];
  }
}
