/**
 * A package's assembly/kernel.ts as WebAssembly. `npm run build` writes the module, and package.json gives its name.
 */
export const KERNEL_BASE64: string;
