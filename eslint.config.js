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
  'disk',
  'mesh-io',
  'mesh',
  'octree',
  'topology',
  'sequence',
  'simplicial',
  'simplify',
  'distributed',
  'server',
];
const PORTABLE = LAYERS.slice(0, LAYERS.indexOf('disk'));

const restrict = (files, allowed, portable) => ({
  files,
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(packages/)?(?!(${allowed.join('|')})/index\\.js$)(${LAYERS.join('|')})/`,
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
  ...LAYERS.map((layer, at) => restrict([`packages/${layer}/**/*.ts`], LAYERS.slice(0, at), PORTABLE.includes(layer))),
  restrict(['viewer/**/*.ts'], PORTABLE, true),
  restrict(['api/*.ts', 'tools/**/*.ts'], LAYERS, false),
);
