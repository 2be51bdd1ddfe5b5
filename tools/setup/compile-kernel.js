// Compiles one AssemblyScript kernel. Kernels share plain TypeScript files with the rest of the project, so each
// file is adapted as it is read.
import asc from 'assemblyscript/asc';
import binaryen from 'assemblyscript/binaryen';
import { describeExports } from './kernel-types.js';

/** For a kernel, these come from the file of the same name in the package's assembly folder. */
const REPLACED = /^packages\/[^/]+\/(index|numbers)\.ts$/;
/** V8 does not inline WebAssembly functions by itself. */
const LARGEST_INLINED = 700;
const FLAGS = [
  '--optimizeLevel 3 --shrinkLevel 0 --noAssert --debug --uncheckedBehavior always --enable simd',
  '--runtime stub --importMemory --noExportMemory --use abort=',
  // Fails if the constants pass `STATIC_BYTES` of packages/wasm.
  '--lowMemoryLimit 65536',
  // With nothing below this, a small constant that is added to an address can become part of the load.
  '--memoryBase 1024',
  // That an exported class is no WebAssembly export. We export one to share its layout.
  '--disableWarning 235',
  // That JavaScript cannot receive a vector. It is given for any function that one file exports to another.
  '--disableWarning 112',
].flatMap((line) => line.split(' '));

/** Assertions are numbered, since their text would be data in a memory that a kernel may share with its host. */
const ASSERT_AT = `
@external('env', 'assertionFailed') declare function assertionFailed(index: i32): void;
function assertAt(index: i32, holds: bool): void { if (!holds) assertionFailed(index); }`;

/** Turns each `assert(…)` that starts a line into a check listed in `assertions`, or without a list drops it. */
function withAssertions(name, source, assertions) {
  const lines = source.split('\n').map((line, at) =>
    line.replace(/^\s*assert\(/, () => {
      if (!assertions) return 'if (false) assert(';
      return `assertAt(${assertions.push(`${name}:${at + 1}: ${line.trim()}`) - 1}, `;
    }),
  );
  if (lines.some((line) => /^(?!if \(false\))[^/*]*\bassert\(/.test(line)))
    throw new Error(`${name}: an assert must start its line`);
  return lines.join('\n') + ASSERT_AT;
}

/** TypeScript allows no decorator on a function, so `@inline` ends the comment above it. */
const withInlining = (source) => source.replace(/@inline(\s+\*\/\n)/g, '$1@inline ');

const SHORT_ARRAY = /^((?:export )?const \w+ = )new (Doubles|Ints)\((\d{1,2}|[A-Z_]+_SIZE)\);/gm;

/** Gives a file's own short arrays fixed addresses, which saves two loads at each use. */
const withFixedArrays = (source) =>
  source.replace(SHORT_ARRAY, (_, start, type, length) => {
    return `${start}changetype<${type}>(memory.data(${type === 'Ints' ? 4 : 8} * ${length}, 16));`;
  });

function adaptedSource(name, readSource, assertions) {
  const replaced = REPLACED.exec(name);
  if (replaced) return `export * from './assembly/${replaced[1]}';`;
  if (!/^packages\/.*\.ts$/.test(name)) return null;
  return withFixedArrays(withInlining(withAssertions(name, readSource(name), assertions))).replace(
    /^(import|export) (type )?(\{[^}]*\}) from '(.*)\.js';/gm,
    (_, verb, _type, names, path) => `${verb} ${names.replaceAll('type ', '')} from '${path}';`,
  );
}

/** Shared code can ask `isDefined(IN_FORMAT_KERNEL)`, and so on. */
const flagOf = (packageName) => `IN_${packageName.toUpperCase().replaceAll('-', '_')}_KERNEL`;

function inlineCalls(module) {
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setFlexibleInlineMaxSize(LARGEST_INLINED);
  binaryen.setAllowInliningFunctionsWithLoops(true);
  module.runPasses(['inlining-optimizing']);
}

/**
 * Returns a package's kernel as `base64`, and the text of its kernel-exports.ts as `types`. `readSource` gives a file's
 * text by its path from the root. A `checked` build tests its `assertions`, and skips the slowest optimisation.
 */
export async function compileKernel(packageName, readSource, checked) {
  const result = { assertions: checked ? [] : undefined };
  const transform = {
    afterCompile(module) {
      result.types = describeExports(packageName, this.program);
      if (!checked) inlineCalls(module);
    },
  };
  const { error } = await asc.main(
    [
      `packages/${packageName}/assembly/kernel.ts`,
      '--outFile',
      'kernel.wasm',
      '--use',
      `${flagOf(packageName)}=1`,
      ...FLAGS,
    ],
    {
      stderr: process.stderr,
      transforms: [Object.assign(function () {}, { prototype: transform })],
      readFile: (name) => adaptedSource(name, readSource, result.assertions),
      writeFile: (_name, bytes) => void (result.base64 = Buffer.from(bytes).toString('base64')),
    },
  );
  if (error) throw error;
  return result;
}
