// Compiles one AssemblyScript kernel. Kernels share plain TypeScript files with the rest of the project, so each
// file is adapted as it is read.
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

/** For a kernel, these come from the file of the same name in the package's assembly folder. */
const REPLACED = /^packages\/[^/]+\/(index|numbers)\.ts$/;
/** V8 does not inline WebAssembly functions by itself. */
const LARGEST_INLINED = 700;
const FLAGS = [
  '--optimizeLevel 3 --shrinkLevel 0 --noAssert --debug --uncheckedBehavior always --enable simd',
  '--runtime stub --importMemory --noExportMemory --use abort=',
].flatMap((line) => line.split(' '));

function adaptedSource(name, readSource) {
  const replaced = REPLACED.exec(name);
  if (replaced) return `export * from './assembly/${replaced[1]}';`;
  if (!/^packages\/.*\.ts$/.test(name)) return null;
  return readSource(name).replace(
    /^(import|export) (type )?(\{[^}]*\}) from '(.*)\.js';/gm,
    (_, verb, _type, names, path) => `${verb} ${names.replaceAll('type ', '')} from '${path}';`,
  );
}

const inliner = {
  afterCompile(module) {
    binaryen.setOptimizeLevel(3);
    binaryen.setShrinkLevel(0);
    binaryen.setFlexibleInlineMaxSize(LARGEST_INLINED);
    binaryen.setAllowInliningFunctionsWithLoops(true);
    module.runPasses(['inlining-optimizing']);
  },
};

/** Returns the WebAssembly of a package's kernel. `readSource` gives a file's text by its path from the root. */
export async function compileKernel(packageName, readSource) {
  let code;
  const { error } = await asc.main(
    [`packages/${packageName}/assembly/kernel.ts`, '--outFile', 'kernel.wasm', ...FLAGS],
    {
      stderr: process.stderr,
      transforms: [inliner],
      readFile: (name) => adaptedSource(name, readSource),
      writeFile: (_name, bytes) => void (code = bytes),
    },
  );
  if (error) throw error;
  return Buffer.from(code);
}
