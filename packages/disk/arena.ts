import { OctolodError } from '../errors/index.js';

export const MEGABYTE = 2 ** 20;
const ALIGNMENT = 16;
const WASM_PAGE = 2 ** 16;

/**
 * One block of memory, handed out like a stack. The garbage collector frees typed arrays too late to
 * hold a budget, so every large array comes from here. Pages cost nothing until they are written.
 * Arrays are not cleared: fill those that must start at zero.
 */
export class Arena {
  readonly buffer: ArrayBuffer;
  /** The same bytes, if WebAssembly can work in them. */
  readonly memory?: WebAssembly.Memory;
  private used = 0;

  constructor(
    readonly capacity: number,
    { forKernels = false } = {},
  ) {
    this.memory = forKernels ? kernelMemory(capacity) : undefined;
    this.buffer = this.memory?.buffer ?? new ArrayBuffer(capacity);
  }

  /** Bytes still free. */
  get available(): number {
    return Math.max(0, this.capacity - this.used);
  }

  mark(): number {
    return this.used;
  }

  /** Frees everything taken since `mark()` returned this value. */
  release(mark: number): void {
    this.used = mark;
  }

  uint8(length: number): Uint8Array<ArrayBuffer> {
    return new Uint8Array(this.buffer, this.take(length), length);
  }

  uint16(length: number): Uint16Array<ArrayBuffer> {
    return new Uint16Array(this.buffer, this.take(2 * length), length);
  }

  uint32(length: number): Uint32Array<ArrayBuffer> {
    return new Uint32Array(this.buffer, this.take(4 * length), length);
  }

  int32(length: number): Int32Array<ArrayBuffer> {
    return new Int32Array(this.buffer, this.take(4 * length), length);
  }

  float32(length: number): Float32Array<ArrayBuffer> {
    return new Float32Array(this.buffer, this.take(4 * length), length);
  }

  float64(length: number): Float64Array<ArrayBuffer> {
    return new Float64Array(this.buffer, this.take(8 * length), length);
  }

  /** Returns the offset of `bytes` in `buffer`. */
  take(bytes: number): number {
    const start = this.used;
    if (start + bytes > this.capacity) {
      const [needed, capacity] = [Math.ceil((start + bytes) / MEGABYTE), Math.floor(this.capacity / MEGABYTE)];
      throw new OctolodError(
        'limit',
        `a thread needs at least ${needed} MB of working memory, and has ${capacity} MB: raise --memory or lower --threads`,
      );
    }
    this.used = Math.ceil((start + bytes) / ALIGNMENT) * ALIGNMENT;
    return start;
  }
}

/** This reserves gigabytes of address space, which a limit on virtual memory can forbid. */
function kernelMemory(bytes: number): WebAssembly.Memory | undefined {
  const pages = Math.ceil(bytes / WASM_PAGE);
  try {
    return new WebAssembly.Memory({ initial: pages, maximum: pages });
  } catch {
    return undefined;
  }
}
