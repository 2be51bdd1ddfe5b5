// A baseline 4:4:4 JPEG encoder, whose inner loops are in assembly/jpeg.ts. It is our own for three reasons: its steps
// and its rounding are chosen for the least error in a texture, which makes sheets smaller than libjpeg's; its bytes
// are the same on every machine; and no native library has to fit in each thread's memory.
import type { Arena } from '../disk/index.js';
import { limitedCodeLengths } from '../mesh-io/index.js';
import { MAX_SHEET_PATCHES, PATCH_TEXELS, type JpegEncoder, type PictureSize } from '../sheets/index.js';
import type { Kernel } from './kernel.js';

const MOST_PIXELS = MAX_SHEET_PATCHES * PATCH_TEXELS ** 2;
/** A coefficient takes at most 26 bits, and stuffing could double those. */
const MOST_BYTES = 3 * MOST_PIXELS * 7;
const LONGEST_CODE = 16;
const TABLES = 4;
const SYMBOLS = 256;

/** At quality 75: the quantisation step of the mean, and the share of that which each higher frequency adds. */
export interface Steps {
  first: number;
  growth: number;
}

/** The finest bricks are seen magnified, which shows slow errors and smooths quick ones. */
export const FINEST_STEPS: Steps = { first: 3.7, growth: 0.3 };
/** The others are seen with a texel or two to the pixel. */
export const COARSER_STEPS: Steps = { first: 8, growth: 0.08 };

/** `8u + v` for the frequencies across and down of each coefficient, in JPEG's zigzag order. */
export const ZIGZAG = Array.from({ length: 64 }, (_, index) => index).sort((a, b) => zigzagRank(a) - zigzagRank(b));

function zigzagRank(index: number): number {
  const [u, v] = [index >> 3, index & 7];
  return 8 * (u + v) + ((u + v) % 2 === 0 ? u : v);
}

/** By `8u + v`. Quality scales them as it does in libjpeg. */
function stepsFor({ first, growth }: Steps, quality: number): number[] {
  const scale = quality < 50 ? 100 / quality : (100 - quality) / 25;
  return Array.from({ length: 64 }, (_, index) => {
    const frequency = Math.hypot(index >> 3, index & 7);
    return Math.max(1, Math.min(255, Math.round(scale * first * (1 + growth * frequency))));
  });
}

/** By how much the kernel's transform is too large along one axis, at a frequency. */
const excess = (frequency: number): number =>
  Math.sqrt(8) * (frequency ? Math.SQRT2 * Math.cos((frequency * Math.PI) / 16) : 1);

const segment = (marker: number, body: readonly number[]): number[] => [
  0xff,
  marker,
  (body.length + 2) >> 8,
  (body.length + 2) & 255,
  ...body,
];

/** Returns a table's part of a DHT segment, and puts `code << 8 | length` in place of each symbol's count. */
function buildHuffmanTable(counts: Int32Array, table: number): number[] {
  const symbols: number[] = [];
  for (let symbol = 0; symbol < SYMBOLS; symbol++) if (counts[symbol] > 0) symbols.push(symbol);
  // No code may be all ones, so a symbol that never occurs takes the last.
  const lengths = limitedCodeLengths([...symbols.map((symbol) => counts[symbol]), 0], LONGEST_CODE);
  const order = symbols.map((_, index) => index).sort((a, b) => lengths[a] - lengths[b]);
  const perLength = new Array<number>(LONGEST_CODE).fill(0);
  let code = 0;
  let length = 0;
  for (const index of order) {
    code <<= lengths[index] - length;
    length = lengths[index];
    counts[symbols[index]] = (code++ << 8) | length;
    perLength[length - 1]++;
  }
  return [((table & 1) << 4) | (table >> 1), ...perLength, ...order.map((index) => symbols[index])];
}

/** What the kernel's encoder works in: 12 bytes of the arena for each pixel, of which it touches few. */
class Workspace {
  private readonly factors: Float32Array;
  private readonly counts: Int32Array;
  private zigzagSteps: number[] = [];

  constructor(
    private readonly kernel: Kernel,
    mostPixels: number,
    arena: Arena,
  ) {
    this.factors = arena.float32(64);
    this.counts = arena.int32(TABLES * SYMBOLS);
    const order = arena.uint8(64);
    order.set(ZIGZAG);
    kernel.openJpeg(mostPixels, this.factors.byteOffset, order.byteOffset, this.counts.byteOffset);
  }

  /** For the next picture that the kernel turns into tokens. */
  setSteps(steps: readonly number[]): void {
    steps.forEach((step, index) => (this.factors[index] = 1 / (step * excess(index >> 3) * excess(index & 7))));
    this.zigzagSteps = ZIGZAG.map((index) => steps[index]);
  }

  /** Writes that picture's file, in what `outputFor` gives for the most bytes that it could take. */
  write({ width, height }: PictureSize, outputFor: (bytes: number) => Uint8Array): Uint8Array {
    const { counts, zigzagSteps } = this;
    const symbolCounts = counts.slice();
    const tables = Array.from({ length: TABLES }, (_, table) =>
      buildHuffmanTable(counts.subarray(table * SYMBOLS, (table + 1) * SYMBOLS), table),
    );
    const header = [0xff, 0xd8].concat(
      segment(0xdb, [0, ...zigzagSteps, 1, ...zigzagSteps]),
      segment(0xc0, [8, height >> 8, height & 255, width >> 8, width & 255, 3, 1, 0x11, 0, 2, 0x11, 1, 3, 0x11, 1]),
      segment(0xc4, ([] as number[]).concat(...tables)),
      segment(0xda, [3, 1, 0x00, 2, 0x11, 3, 0x11, 0, 63, 0]),
    );
    const bits = symbolCounts.reduce((sum, count, symbol) => sum + count * ((counts[symbol] & 255) + (symbol & 15)), 0);
    const output = outputFor(header.length + 2 * Math.ceil(bits / 8) + 2);
    output.set(header);
    const end = this.kernel.writeTokens(counts.byteOffset, output.byteOffset + header.length) - output.byteOffset;
    output.set([0xff, 0xd9], end);
    return output.subarray(0, end + 2);
  }
}

/**
 * Returns a function that gives the encoder of sheets for some steps. They share 2.2 MB of the arena, so each result is
 * overwritten by the next. Texels must lie in the arena too.
 */
export function openJpegEncoders(kernel: Kernel, quality: number, arena: Arena): (steps: Steps) => JpegEncoder {
  const slotList = arena.int32(MAX_SHEET_PATCHES);
  const output = arena.uint8(MOST_BYTES);
  const workspace = new Workspace(kernel, MOST_PIXELS, arena);
  return (plan) => {
    const steps = stepsFor(plan, quality);
    return (texels, slots, size) => {
      workspace.setSteps(steps);
      slotList.set(slots);
      const blocks = (size.width * size.height) / PATCH_TEXELS ** 2;
      kernel.tokenisePicture(texels.byteOffset, slotList.byteOffset, slots.length, blocks);
      return workspace.write(size, () => output);
    };
  };
}

/** Rows of `red | green << 8 | blue << 16` in the arena. Its sides are multiples of 8. */
export interface Canvas extends PictureSize {
  pixels: Uint32Array;
}

/** The canvas is spoilt. */
export function encodeCanvas(kernel: Kernel, canvas: Canvas, steps: Steps, arena: Arena): Uint8Array {
  const workspace = new Workspace(kernel, canvas.pixels.length, arena);
  workspace.setSteps(stepsFor(steps, 75));
  kernel.tokeniseCanvas(canvas.pixels.byteOffset, canvas.width, canvas.height);
  // The tokens are all that is needed now, so the file can take the canvas's place.
  const { buffer, byteOffset, byteLength } = canvas.pixels;
  return workspace.write(canvas, (bytes) =>
    bytes <= byteLength ? new Uint8Array(buffer, byteOffset, bytes) : arena.uint8(bytes),
  );
}
