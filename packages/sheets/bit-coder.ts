// An adaptive binary arithmetic coder. Both ends have the same method, so one function can describe a coding.
import { ByteWriter } from './bytes.js';

const HALF = 1 << 15;
/** A context learns at the rate 1 / (bits seen + 2), and never more slowly than 1 / this. */
const SLOWEST_RATE = 48;

export abstract class BitCoder {
  /** The interval, both ends included. Unsigned 32-bit numbers. */
  protected low = 0;
  protected high = 0xffffffff;
  /** Of a 1, in 65,536ths. */
  private readonly chances: Uint16Array;
  private readonly rates: Uint8Array;

  constructor(contexts: number) {
    this.chances = new Uint16Array(contexts).fill(HALF);
    this.rates = new Uint8Array(contexts).fill(2);
  }

  /** Returns the bit. An encoder writes `given`; a decoder ignores it. */
  bit(context: number, given: boolean): boolean {
    const chance = this.chances[context];
    const rate = this.rates[context];
    const middle = this.low + Math.floor(((this.high - this.low) * chance) / 65536);
    const bit = this.choose(middle, given);
    if (bit) this.high = middle;
    else this.low = middle + 1;
    while ((this.low ^ this.high) >>> 24 === 0) {
      this.shift();
      this.low = (this.low << 8) >>> 0;
      this.high = ((this.high << 8) | 255) >>> 0;
    }
    this.chances[context] = chance + Math.trunc(((bit ? 65535 : 0) - chance) / rate);
    if (rate < SLOWEST_RATE) this.rates[context]++;
    return bit;
  }

  /** A number from `least` to `most`, as one bit for each value passed over. Uses a context for each value. */
  unary(firstContext: number, least: number, most: number, given: number): number {
    let value = least;
    while (value < most && this.bit(firstContext + value, given > value)) value++;
    return value;
  }

  protected abstract choose(middle: number, given: boolean): boolean;
  /** The top byte of the interval is settled. */
  protected abstract shift(): void;
}

export class BitEncoder extends BitCoder {
  private readonly output = new ByteWriter();

  /** A decoder reads zeros past the end, so one more byte lands inside the interval. */
  finish(): Uint8Array {
    this.output.byte((this.low >>> 24) + 1);
    return this.output.written;
  }

  protected choose(_middle: number, given: boolean): boolean {
    return given;
  }

  protected shift(): void {
    this.output.byte(this.low >>> 24);
  }
}

export class BitDecoder extends BitCoder {
  private value = 0;
  private at = 0;

  constructor(
    contexts: number,
    private readonly input: Uint8Array,
  ) {
    super(contexts);
    while (this.at < 4) this.shift();
  }

  /** Whether it has read just what an encoder wrote. */
  get atEnd(): boolean {
    return this.at === this.input.length + 3;
  }

  protected choose(middle: number): boolean {
    return this.value <= middle;
  }

  protected shift(): void {
    this.value = ((this.value << 8) | (this.input[this.at++] ?? 0)) >>> 0;
  }
}
