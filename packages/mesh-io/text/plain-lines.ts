// Most of a text mesh is runs of "plain" lines: an optional keyword and simple numbers, like `v 1.5 2 3` or `3 0 1 2`.
// WebAssembly, from ../assembly/, reads those
// several times as fast. Every other line, and every fault, is left to the format's parser.
import type { Arena } from '../../disk/index.js';
import type { Kernel } from '../kernel-exports.js';
import { kernelIn } from '../kernel.js';

/** In place of a keyword, which is a character's code. */
export const NO_KEYWORD = 0;
const MOST_NUMBERS = 4096;

export interface TriangleLines {
  keyword: number;
  /** The number of the first vertex: 0, or 1 in OBJ. */
  first: number;
  vertices: number;
  /** How many numbers, each after a slash, may follow a corner's. */
  extras: number;
}

/**
 * Each method starts at a word, moves to the end of the last line that it takes, and returns how many it took, perhaps
 * none.
 */
export class PlainLines {
  /** What the last call read, line by line. */
  readonly decimals: Float64Array;
  readonly corners: Uint32Array;
  private readonly kernel?: Kernel;
  private readonly base: number;

  /** `text.bytes` is in the arena, and has sixteen bytes to spare after the line feed at `end`. */
  constructor(
    private readonly text: { bytes: Uint8Array; at: number; end: number },
    arena: Arena,
  ) {
    this.decimals = arena.float64(MOST_NUMBERS);
    this.corners = arena.uint32(MOST_NUMBERS);
    this.kernel = arena.memory && kernelIn(arena.memory);
    this.base = text.bytes.byteOffset;
  }

  skip(keyword: number): number {
    const { base, text } = this;
    return this.took(this.kernel?.skipLines(base + text.at, base + text.end, keyword));
  }

  readDecimals(keyword: number, columns: number, most = MOST_NUMBERS): number {
    const { base, text } = this;
    return this.took(
      this.kernel?.readDecimals(
        base + text.at,
        base + text.end,
        keyword,
        columns,
        this.decimals.byteOffset,
        Math.min(most, MOST_NUMBERS / columns),
      ),
    );
  }

  readTriangles({ keyword, first, vertices, extras }: TriangleLines, most = MOST_NUMBERS): number {
    const { base, text } = this;
    const lines = this.kernel?.readTriangles(
      base + text.at,
      base + text.end,
      keyword,
      first,
      Math.min(vertices, 2 ** 32 - 1),
      extras,
      this.corners.byteOffset,
      Math.min(most, MOST_NUMBERS / 3),
    );
    return this.took(lines);
  }

  private took(lines = 0): number {
    if (lines > 0 && this.kernel) this.text.at = (this.kernel.stoppedAt() - this.base) | 0;
    return lines;
  }
}
