import { existsSync } from 'node:fs';
import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';
import { noImportCircle } from './tools/lint/no-import-circle.js';

/** A package may import only those before it, and only through their index. */
const LAYERS = [
  'errors',
  'wasm',
  'attributes',
  'geometry',
  'sheets',
  'format',
  'refine',
  'exhibit',
  'disk',
  'mesh-io',
  'mesh',
  'texture',
  'octree',
  'topology',
  'sequence',
  'simplicial',
  'atlas',
  'simplify',
  'tileset',
  'distributed',
  'server',
];
const PORTABLE = LAYERS.slice(0, LAYERS.indexOf('disk'));

/** `own` names packages that a folder of these files is also called, as `simplicial/mesh` is. */
const restrict = (files, allowed, { portable, own = [] } = {}) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(packages/)?(?!(${allowed.join('|')})/index\\.js$)(${LAYERS.filter((name) => !own.includes(name)).join('|')})/`,
            message: `Import only the index of: ${allowed.join(', ')}.`,
          },
          ...(portable ? [{ regex: '^node:', message: 'This folder also runs in browsers.' }] : []),
        ],
      },
    ],
  },
});

export default typescript.config(
  { ignores: ['dist', '.cache'] },
  js.configs.recommended,
  {
    plugins: { local: { rules: { 'no-import-circle': noImportCircle } } },
    rules: { 'local/no-import-circle': 'error' },
  },
  // Prettier wraps code, but not comments.
  {
    rules: {
      'max-len': [
        'error',
        { code: 120, ignoreStrings: true, ignoreTemplateLiterals: true, ignoreRegExpLiterals: true },
      ],
    },
  },
  {
    files: ['**/*.js', '**/*.mjs', '**/*.cjs'],
    languageOptions: { globals: { ...globals.node, ...globals.mocha, ...globals.browser } },
  },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.strict],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['packages/**/*.ts'],
    ignores: ['packages/disk/file-system.ts'],
    rules: {
      'no-restricted-syntax': [
        'error',
        {
          selector: 'ImportSpecifier[imported.name=/^(rmSync|renameSync|statfsSync)$/]',
          message: 'Use removePath, renameFile or freeBytes from packages/disk, which also work on Windows and FUSE.',
        },
      ],
    },
  },
  ...LAYERS.map((layer, at) =>
    restrict([`packages/${layer}/**/*.ts`], LAYERS.slice(0, at), {
      portable: PORTABLE.includes(layer),
      own: LAYERS.filter((name) => existsSync(new URL(`packages/${layer}/${name}`, import.meta.url))),
    }),
  ),
  restrict(['viewer/**/*.ts'], PORTABLE, { portable: true }),
  restrict(['api/*.ts', 'tools/**/*.ts'], LAYERS),
);
