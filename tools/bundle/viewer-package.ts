// `npm run pack:viewer`: gathers the browser scripts and their types as octolod-viewer, which has no dependencies.
import { cpSync, existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import typescript from 'typescript';

const ROOT = new URL('../../../', import.meta.url);
const PACKAGE = new URL('dist/viewer-package/', ROOT);
/** By entry point: the name of its types in dist/api, and of its script in dist/browser. */
const ENTRIES = {
  '.': ['viewer', 'viewer'],
  './react': ['react', 'viewer'],
  './three': ['three', 'three'],
  './refine': ['refine', 'refine'],
};
const PLAIN_SCRIPT = 'dist/browser/octolod-viewer.js';

const README = `# octolod-viewer

The browser's half of octolod, with no dependencies: it shows \`.olod\` files, which the package \`octolod\` builds.

\`\`\`js
import 'octolod-viewer'; // defines <octolod-viewer src="statue.olod">
\`\`\`

The manual is in [docs/element.md](docs/element.md). Where it says \`octolod/viewer\`, import \`octolod-viewer\`. Likewise
there are \`octolod-viewer/react\`, \`octolod-viewer/three\` and \`octolod-viewer/refine\`.
`;

const copy = (path: string): void => cpSync(new URL(path, ROOT), new URL(path, PACKAGE), { recursive: true });

/** Copies a declaration file and all that it imports. */
function copyTypes(path: string): void {
  if (existsSync(new URL(path, PACKAGE))) return;
  copy(path);
  for (const { fileName } of typescript.preProcessFile(readFileSync(new URL(path, ROOT), 'utf8')).importedFiles) {
    if (fileName.startsWith('.')) copyTypes(posix.join(posix.dirname(path), fileName.replace(/\.js$/, '.d.ts')));
  }
}

rmSync(PACKAGE, { recursive: true, force: true });
const exports: Record<string, unknown> = {
  './octolod-viewer.js': `./${PLAIN_SCRIPT}`,
  './package.json': './package.json',
};
for (const [entry, [types, script]] of Object.entries(ENTRIES)) {
  copyTypes(`dist/api/${types}.d.ts`);
  copy(`dist/browser/${script}.js`);
  exports[entry] = { types: `./dist/api/${types}.d.ts`, default: `./dist/browser/${script}.js` };
}
for (const path of [PLAIN_SCRIPT, 'LICENSE', 'CHANGELOG.md', 'docs', 'examples']) copy(path);
// The main README's picture has a licence of its own, which that README gives.
rmSync(new URL('docs/images', PACKAGE), { recursive: true });
const { version, license, peerDependencies, peerDependenciesMeta } = JSON.parse(
  readFileSync(new URL('package.json', ROOT), 'utf8'),
);
const description = 'Shows huge meshes from .olod files in any browser, from a plain web host';
const manifest = {
  name: 'octolod-viewer',
  version,
  description,
  license,
  type: 'module',
  exports,
  peerDependencies,
  peerDependenciesMeta,
};
writeFileSync(new URL('package.json', PACKAGE), `${JSON.stringify(manifest, undefined, 2)}\n`);
writeFileSync(new URL('README.md', PACKAGE), README);
