// Compiles the AssemblyScript kernels. They share plain TypeScript files with the rest of the
// project, so each file is adapted as it is read.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
/** For the kernel, these come from the file of the same name in the package's assembly folder. */
const REPLACED = /^packages\/[^/]+\/(index|numbers)\.ts$/;
/** V8 does not inline WebAssembly functions by itself. */
const LARGEST_INLINED = 700;

function readSource(name) {
  const replaced = REPLACED.exec(name);
  if (replaced) return `export * from './assembly/${replaced[1]}';`;
  if (!/^packages\/.*\.ts$/.test(name)) return null;
  return readFileSync(join(ROOT, name), 'utf8').replace(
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

async function compile(folder) {
  let code;
  const { error } = await asc.main(
    [
      `packages/${folder}/assembly/kernel.ts`,
      '--outFile',
      'kernel.wasm',
      '--optimizeLevel',
      '3',
      '--shrinkLevel',
      '0',
      '--noAssert',
      '--debug',
      '--enable',
      'simd',
      '--runtime',
      'stub',
      '--importMemory',
      '--noExportMemory',
      '--use',
      'abort=',
      '--uncheckedBehavior',
      'always',
    ],
    {
      stderr: process.stderr,
      transforms: [inliner],
      readFile: readSource,
      writeFile: (_name, bytes) => void (code = bytes),
    },
  );
  if (error) throw error;
  return Buffer.from(code);
}

function write(name, contents) {
  const path = join(ROOT, 'dist/packages', name);
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

for (const folder of ['octree', 'mesh-io']) write(`${folder}/kernel.wasm`, await compile(folder));
for (const folder of ['format', 'refine'])
  write(`${folder}/kernel-code.js`, `export const KERNEL_BASE64 = '${(await compile(folder)).toString('base64')}';\n`);
