/** A package's assembly/kernel.ts as WebAssembly. The build writes this module, and package.json names it. */
export const KERNEL_BASE64: string;
