import { OctolodError } from '../errors/index.js';

/** A byte offset in a kernel's memory. */
export type Address = number;

/** A package's compiled kernel, as its generated `kernel-exports.ts` gives it. */
export interface KernelCode<Exports> {
  name: string;
  base64: string;
  /** Never set. It ties the code to the types that were generated from the same source. */
  exports?: Exports;
}

interface Compiled {
  module: WebAssembly.Module;
  /** The place and text of each assertion, in a checked build. */
  assertions: string[];
}

/** A kernel's constants lie at the start of its memory, within this many bytes. The compiler checks that. */
export const STATIC_BYTES = 2 ** 16;

const compiled = new Map<string, Compiled>();

export const noAddressSpace = (): OctolodError =>
  new OctolodError(
    'limit',
    'the system refused to reserve address space for WebAssembly: lift the limit on virtual memory (ulimit -v unlimited)',
  );

/** Tests name a folder of builds that check their assertions. The environment reaches every thread and child. */
function checkedBuild(name: string): { base64: string; assertions: string[] } | undefined {
  const folder = globalThis.process?.env?.OCTOLOD_CHECKED_KERNELS;
  if (!folder) return undefined;
  return JSON.parse(process.getBuiltinModule('node:fs').readFileSync(`${folder}/${name}.json`, 'utf8'));
}

function compile(code: KernelCode<unknown>): Compiled {
  const { base64, assertions } = checkedBuild(code.name) ?? { base64: code.base64, assertions: [] };
  const text = atob(base64),
    bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return { module: new WebAssembly.Module(bytes), assertions };
}

/**
 * Starts a kernel in a memory, and returns its functions. `host` has the functions that its `host.ts` files declare.
 * The code is compiled once per thread.
 *
 * @example
 * import { KERNEL } from './kernel-exports.js';
 * const lines = instantiate(KERNEL, memory).skipLines(start, end, keyword);
 */
export function instantiate<Exports>(
  code: KernelCode<Exports>,
  memory: WebAssembly.Memory,
  host: WebAssembly.ModuleImports = {},
): Exports {
  const known = compiled.get(code.name) ?? compile(code);
  compiled.set(code.name, known);
  const assertionFailed = (index: number): never => {
    throw new Error(`assertion failed at ${known.assertions[index]}`);
  };
  return new WebAssembly.Instance(known.module, { env: { memory, assertionFailed }, host }).exports as Exports;
}

/** What a kernel needs of a task's arena. */
interface KernelArena {
  memory?: WebAssembly.Memory;
  uint8(length: number): Uint8Array;
  take(bytes: number): Address;
  release(mark: Address): void;
}

/** Starts a kernel that takes its memory from a task's arena. The arena must be empty. */
export function instantiateInArena<Exports>(
  code: KernelCode<Exports>,
  arena: KernelArena,
  host: WebAssembly.ModuleImports = {},
): Exports {
  if (!arena.memory) throw noAddressSpace();
  const constants = arena.uint8(STATIC_BYTES).fill(0);
  if (constants.byteOffset !== 0) throw new Error(`the arena holds ${constants.byteOffset} bytes, and must be empty`);
  return instantiate(code, arena.memory, {
    ...host,
    allocate: (bytes: number): Address => arena.take(bytes),
    release: (start: Address): void => arena.release(start),
  });
}
