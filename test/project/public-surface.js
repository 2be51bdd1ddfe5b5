// Lists what a built checkout offers its users, as lines of text. data/golden/release-1.0.json holds release 1.0's.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Command } from 'commander';
import typescript from 'typescript';

const load = (root, path) => import(pathToFileURL(join(root, path)).href);

/** Types leave no trace at run time, so they are read from the source. */
function exportedNames(path) {
  const source = typescript.createSourceFile(path, readFileSync(path, 'utf8'), typescript.ScriptTarget.Latest);
  return source.statements
    .filter(typescript.isExportDeclaration)
    .flatMap(({ exportClause }) => exportClause?.elements ?? [])
    .map(({ name }) => name.text);
}

function membersOf(value) {
  const members = [];
  for (let at = value?.prototype; at && at !== Object.prototype; at = Object.getPrototypeOf(at))
    members.push(...Object.getOwnPropertyNames(at));
  return members;
}

/** By entry point. The golden file keeps only the members of classes that the manual names. */
export async function listExports(root) {
  const { exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const lists = {};
  for (const [entry, { types, default: script }] of Object.entries(exports)) {
    if (!types?.startsWith('./dist/api/')) continue;
    const values = Object.entries(await load(root, script));
    const names = new Set([
      ...values.map(([name, value]) => `${typeof value} ${name}`),
      ...values.flatMap(([name, value]) => membersOf(value).map((member) => `${name}.${member}`)),
      ...values.flatMap(([, value]) => value.observedAttributes?.map((name) => `attribute ${name}`) ?? []),
      ...exportedNames(join(root, types.replace('dist/', '').replace('.d.ts', '.ts'))),
    ]);
    lists[entry] = [...names].sort();
  }
  return lists;
}

/** A flag that takes a value ends in `=`. */
export async function listCommands(root) {
  const program = new Command();
  for (const register of (await load(root, 'dist/tools/cli/commands/index.js')).COMMANDS) register(program);
  const flagsOf = ({ short, long, required }) =>
    [short, long].filter(Boolean).map((flag) => flag + (required ? '=' : ''));
  return Object.fromEntries(program.commands.map((command) => [command.name(), command.options.flatMap(flagsOf)]));
}

/** The status and type of the answer at each route, from a server of `folder`. */
export async function listRoutes(root, folder, routes) {
  const server = await (await load(root, 'dist/bundle/index.js')).serve(folder, { port: 0 });
  try {
    const answers = {};
    for (const route of routes) {
      const response = await fetch(new URL(route, server.url));
      await response.arrayBuffer();
      answers[route] = `${response.status} ${response.headers.get('content-type')}`;
    }
    return answers;
  } finally {
    await server.close();
  }
}
