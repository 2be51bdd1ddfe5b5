// `npm start`: builds the Stanford dragon, or the user's meshes, and serves the viewer.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Command } from 'commander';
import { OctolodError } from '../../packages/errors/index.js';
import { printError, printNote } from '../cli/terminal.js';
import { DEFAULT_CACHE, DRAGON_CREDIT, fetchDragon } from './dragon.js';

const CLI = fileURLToPath(new URL('../cli/main.js', import.meta.url));
const BUILD_FLAGS = ['depth', 'memory', 'threads', 'tmp'];
const SERVE_FLAGS = ['port', 'host'];

type Flags = Record<string, string | undefined>;

const passOn = (names: string[], flags: Flags): string[] =>
  names.filter((name) => name in flags).map((name) => `--${name}=${flags[name]}`);

/** Runs a command, and ends this process if it fails. */
async function octolod(args: string[]): Promise<void> {
  // npm runs scripts in the package's folder, and the user's paths are relative to their own.
  const child = spawn(process.execPath, [CLI, ...args], { cwd: process.env.INIT_CWD, stdio: 'inherit' });
  process.removeAllListeners('SIGINT').removeAllListeners('SIGTERM');
  // A terminal sends Ctrl-C to the child too.
  process.on('SIGINT', () => undefined).on('SIGTERM', () => child.kill());
  const [status] = (await once(child, 'exit')) as [number | null];
  if (status !== 0) process.exit(status ?? 1);
}

async function buildModel(meshes: string[], flags: Flags): Promise<string> {
  const inputs = meshes.length > 0 ? meshes : [fetchDragon(DEFAULT_CACHE)];
  if (meshes.length === 0) printNote(DRAGON_CREDIT);
  mkdirSync(DEFAULT_CACHE, { recursive: true });
  const model = join(DEFAULT_CACHE, `${basename(inputs[0]).replace(/\.\w+(\.gz)?$/i, '')}.olod`);
  await octolod(['build', '-o', model, ...passOn(BUILD_FLAGS, flags), '--', ...inputs]);
  return model;
}

async function start(files: string[], flags: Flags): Promise<void> {
  const model = files.length === 1 && /\.olod$/i.test(files[0]) ? files[0] : await buildModel(files, flags);
  await octolod(['serve', ...passOn(SERVE_FLAGS, flags), '--', model]);
}

const program = new Command('npm start --').argument(
  '[files...]',
  'meshes to build into .cache and show, or one .olod (default: the Stanford dragon)',
);
for (const name of BUILD_FLAGS) program.option(`--${name} <VALUE>`, 'as for octolod build');
for (const name of SERVE_FLAGS) program.option(`--${name} <VALUE>`, 'as for octolod serve');
try {
  await program.action(start).parseAsync();
} catch (error) {
  if (!(error instanceof OctolodError)) throw error;
  printError(error.message);
  process.exitCode = 1;
}
