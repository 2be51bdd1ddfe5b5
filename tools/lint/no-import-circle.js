// An ESLint rule against import circles. The ready-made one, `import/no-cycle`, skips type-only imports, which tie
// two files together for a reader just as much.
import fs from 'node:fs';
import path from 'node:path';
import typescript from 'typescript';

const isFile = (file) => fs.statSync(file, { throwIfNoEntry: false })?.isFile() ?? false;

/** TypeScript names `a.ts` as `./a.js`, and AssemblyScript as `./a`. */
function resolve(importer, specifier) {
  if (!specifier.startsWith('.')) return undefined;
  const named = path.resolve(path.dirname(importer), specifier);
  return [named.replace(/\.js$/, '.ts'), named, `${named}.ts`, path.join(named, 'index.ts')].find(isFile);
}

/** Every import and re-export of a project file in `text`, with the offset of its specifier. */
function importsIn(file, text) {
  return typescript
    .preProcessFile(text)
    .importedFiles.map(({ fileName, pos }) => ({ target: resolve(file, fileName), offset: pos }))
    .filter(({ target }) => target !== undefined);
}

/** By file, with its time of change: an editor keeps the rule loaded while files change. */
const cache = new Map();

function targetsOf(file) {
  const { mtimeMs } = fs.statSync(file);
  if (cache.get(file)?.mtimeMs !== mtimeMs) {
    const targets = importsIn(file, fs.readFileSync(file, 'utf8')).map(({ target }) => target);
    cache.set(file, { mtimeMs, targets });
  }
  return cache.get(file).targets;
}

/** A shortest chain of imports from `start` to `goal`. Files in `deadEnds` are known not to lead there. */
function shortestChain(start, goal, deadEnds) {
  // A Map's iterator also visits what is added during the loop, so this is a breadth-first search.
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    if (deadEnds.has(file)) continue;
    for (const target of targetsOf(file)) if (!chains.has(target)) chains.set(target, [...chain, target]);
  }
  for (const file of chains.keys()) deadEnds.add(file);
  return undefined;
}

export const noImportCircle = {
  meta: { type: 'problem', schema: [], messages: { circle: 'Import circle: {{circle}}.' } },
  create: (context) => ({
    Program() {
      const { filename, sourceCode, cwd } = context;
      const deadEnds = new Set();
      for (const { target, offset } of importsIn(filename, sourceCode.text)) {
        const chain = shortestChain(target, filename, deadEnds);
        if (!chain) continue;
        const circle = [filename, ...chain].map((file) => path.relative(cwd, file)).join(' → ');
        context.report({ loc: sourceCode.getLocFromIndex(offset), messageId: 'circle', data: { circle } });
      }
    },
  }),
};
