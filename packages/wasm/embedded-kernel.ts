import { instantiate, noAddressSpace, STATIC_BYTES, type KernelCode } from './instantiate.js';

const WASM_PAGE = 2 ** 16;
const ALIGNMENT = 64;

function reserveMemory(): WebAssembly.Memory {
  try {
    return new WebAssembly.Memory({ initial: 1 });
  } catch {
    throw noAddressSpace();
  }
}

/** A kernel with a memory of its own, which is handed out like a stack. */
export class EmbeddedKernel<Exports> {
  readonly memory = reserveMemory();
  readonly exports: Exports;
  /** Where the next allocation starts. */
  end = STATIC_BYTES;

  constructor(code: KernelCode<Exports>, host: WebAssembly.ModuleImports = {}) {
    this.exports = instantiate(code, this.memory, { ...host, allocate: (bytes: number) => this.allocate(bytes) });
  }

  /** Like `growTo`, it may replace the memory's buffer. */
  allocate(bytes: number): number {
    const start = this.end;
    this.growTo((this.end += Math.ceil(bytes / ALIGNMENT) * ALIGNMENT));
    return start;
  }

  growTo(bytes: number): void {
    const missing = bytes - this.memory.buffer.byteLength;
    if (missing > 0) this.memory.grow(Math.ceil(missing / WASM_PAGE));
  }
}
