// Writes a kernel's exports as TypeScript, from the compiler's own view of them: the signature of each function, and
// the layout of each class. So the host's calls are type-checked, and a layout is defined only in the kernel.
import { ClassPrototype, FunctionPrototype, PropertyPrototype } from 'assemblyscript';

/** What a field's offset counts, by the field's size in bytes. */
const UNITS = { 1: 'byte', 2: 'half', 4: 'word', 8: 'double', 16: 'vector' };

function hostType(type, isResult) {
  const name = type.toString();
  if (type.isReference || name === 'usize') return 'Address';
  // JavaScript's booleans are converted on the way in, and come back as 1 or 0.
  return { void: 'void', bool: isResult ? 'number' : 'boolean', i64: 'bigint', u64: 'bigint' }[name] ?? 'number';
}

function describeFunction(name, instance) {
  const { parameterTypes, returnType } = instance.signature;
  const parameters = parameterTypes.map((type, at) => `${instance.getParameterName(at)}: ${hostType(type, false)}`);
  return `${name}(${parameters.join(', ')}): ${hostType(returnType, true)};`;
}

function describeLayout(name, { members, nextMemoryOffset }) {
  const layout = { bytes: nextMemoryOffset, words: Math.ceil(nextMemoryOffset / 4) };
  for (const [field, member] of members) {
    if (!(member instanceof PropertyPrototype && member.isField)) continue;
    const { type, memoryOffset } = member.instance;
    (layout[UNITS[type.byteSize]] ??= {})[field] = memoryOffset / type.byteSize;
  }
  const constant = name.replace(/(?<=[a-z])(?=[A-Z])/g, '_').toUpperCase();
  return `
/** The size of the kernel's \`${name}\`, and each field's index in an array of the field's own size. */
export const ${constant}_LAYOUT = ${JSON.stringify(layout)} as const;`;
}

/** Returns the text of a package's kernel-exports.ts, not yet formatted. */
export function describeExports(packageName, { filesByName, resolver }) {
  const entry = filesByName.get(`packages/${packageName}/assembly/kernel`);
  const exported = [...entry.exports].sort(([a], [b]) => (a < b ? -1 : 1));
  const ofKind = (kind) => exported.filter(([, element]) => element instanceof kind);
  const functions = ofKind(FunctionPrototype).map(([name, element]) =>
    describeFunction(name, resolver.resolveFunction(element, null)),
  );
  const layouts = ofKind(ClassPrototype).map(([name, element]) =>
    describeLayout(name, resolver.resolveClass(element, null)),
  );
  const imported = functions.some((line) => line.includes(': Address')) ? 'Address, KernelCode' : 'KernelCode';
  return `// Generated from assembly/kernel.ts by every build. Do not edit it.
import { KERNEL_BASE64 } from '#kernel/${packageName}';
import type { ${imported} } from '../wasm/index.js';

/** Each function is described where assembly/ defines it. Truth comes back as 1 or 0. */
export interface Kernel {
${functions.join('\n')}
}

export const KERNEL: KernelCode<Kernel> = { name: '${packageName}', base64: KERNEL_BASE64 };
${layouts.join('\n')}
`;
}
