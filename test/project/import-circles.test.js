import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { Linter } from 'eslint';
import typescript from 'typescript-eslint';
import { noImportCircle } from '../../tools/lint/no-import-circle.js';
import { suiteFolder } from '../support/folder.js';

describe('the lint rule against import circles', () => {
  const inFolder = suiteFolder();
  const config = {
    files: ['*.ts'],
    languageOptions: { parser: typescript.parser },
    plugins: { local: { rules: { circle: noImportCircle } } },
    rules: { 'local/circle': 'error' },
  };

  /** Lints `NAME.ts`, which imports `NAME-b.ts`, which imports `NAME-c.ts`, whose text is `last`. */
  function lintChain(name, last) {
    const first = `import 'node:fs';\nimport './${name}-b.js';`;
    writeFileSync(inFolder(`${name}.ts`), first);
    writeFileSync(inFolder(`${name}-b.ts`), `export * from './${name}-c.js';`);
    writeFileSync(inFolder(`${name}-c.ts`), last);
    const messages = new Linter({ cwd: inFolder() }).verify(first, config, inFolder(`${name}.ts`));
    return messages.map(({ line, message }) => `${line}: ${message}`);
  }

  for (const [name, last] of Object.entries({
    value: "import { a } from './value.js';",
    type: "import type { A } from './type.js';",
    dynamic: "await import('./dynamic.js');",
    assembly: "import { a } from './assembly';",
  })) {
    it(`names a circle closed by ${last}`, () => {
      const circle = `${name}.ts → ${name}-b.ts → ${name}-c.ts → ${name}.ts`;
      assert.deepEqual(lintChain(name, last), [`2: Import circle: ${circle}.`]);
    });
  }

  it('accepts a file that only leads to a circle, or is named in a comment', () => {
    assert.deepEqual(lintChain('plain', "// import './plain.js';\nimport './plain-b.js';"), []);
  });
});
