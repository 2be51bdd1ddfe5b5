// Code that also runs in browsers carries its WebAssembly as text, so that it needs no second file.
import { OctolodError } from '../errors/index.js';

const WASM_PAGE = 2 ** 16;
/** A kernel's constants lie at the start of the memory, and take under a quarter of this. */
const STATIC_BYTES = 2 ** 14;
const ALIGNMENT = 64;

const compiled = new Map<string, WebAssembly.Module>();

export const noAddressSpace = (): OctolodError =>
  new OctolodError(
    'limit',
    'the system refused to reserve address space for WebAssembly: lift the limit on virtual memory (ulimit -v unlimited)',
  );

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

  constructor(base64: string, host: WebAssembly.ModuleImports = {}) {
    const module =
      compiled.get(base64) ??
      new WebAssembly.Module(Uint8Array.from(atob(base64), (character) => character.charCodeAt(0)));
    compiled.set(base64, module);
    this.exports = new WebAssembly.Instance(module, {
      env: { memory: this.memory },
      host: { ...host, allocate: (bytes: number) => this.allocate(bytes) },
    }).exports as Exports;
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
