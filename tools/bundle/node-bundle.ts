// Bundles the command line, the library's jobs and their task threads into about one file per package. Node takes a
// millisecond to find and link each module, in every thread, and a job has hundreds.
//
// Rolldown does it, since esbuild turns each top-level `const` into a `var`, which V8 cannot fold into hot loops.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isAbsolute, join, relative, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'rolldown';

const DIST = fileURLToPath(new URL('../../', import.meta.url));
const FOLDER = join(DIST, 'bundle');
/** The entry points of the library that start threads. The others run as they are. */
const LIBRARY_ENTRIES = ['index', 'topology', 'cluster'];
/** It stays outside, so that every entry point has the same `OctolodError`. */
const ERRORS = '../packages/errors/index.js';

/** How a `TaskKind` names the module that exports it. */
const TASK_MODULE = /\bmodule: import\.meta\.url/g;
/** How a module finds a file that is not bundled, such as a decoder. */
const OWN_PLACE = /(?<=new URL\([^()]*|createRequire\()import\.meta\.url/g;
/** It starts the `task-thread.js` beside it, which must be the bundle's. */
const THREAD_POOL = 'packages/disk/thread-pool.js';

/** Every thread loads the whole of these. */
const USED_BY_ALL_TASKS = ['mesh-io', 'mesh'];

const pathOf = (file: string): string => relative(DIST, file).replaceAll(sep, '/');
const entryNameOf = (file: string): string =>
  pathOf(file).slice('packages/'.length, -'.js'.length).replaceAll('/', '.');

/** A folder that was built before may still hold the output of a source that has gone. */
const hasSource = (file: string): boolean => existsSync(join(DIST, '..', pathOf(file).replace(/\.js$/, '.ts')));

function taskModules(): string[] {
  return readdirSync(join(DIST, 'packages'), { recursive: true, encoding: 'utf8' })
    .map((name) => join(DIST, 'packages', name))
    .filter((file) => file.endsWith('.js') && hasSource(file) && readFileSync(file, 'utf8').match(TASK_MODULE));
}

/**
 * Gives `import.meta.url` its meaning in the bundle. Any other use fails the build: a task that named its unbundled
 * module would load a second copy of the packages, which knows nothing of the thread's bounds on paths.
 */
const moduleAddresses: Plugin = {
  name: 'module-addresses',
  transform: {
    filter: { code: 'import.meta' },
    handler(code, file) {
      if (pathOf(file) === THREAD_POOL) return null;
      if (/(?<!`)import\.meta/.test(code.replace(TASK_MODULE, '').replace(OWN_PLACE, '')))
        this.error(`${pathOf(file)} uses import.meta in a way that the bundle cannot keep`);
      const address = (path: string): string => `new URL('${path}', import.meta.url).href`;
      return code
        .replace(OWN_PLACE, address(`../${pathOf(file)}`))
        .replace(TASK_MODULE, `module: ${address(`./${entryNameOf(file)}.js`)}`);
    },
  },
};

const sharedErrors: Plugin = {
  name: 'shared-errors',
  resolveId: { filter: { id: /\/errors\/index\.js$/ }, handler: () => ({ id: ERRORS, external: true }) },
};

/**
 * Gives a package two chunks: what its tasks need, which is all that threads load, and the rest of what its index
 * imports at once. Other modules stay apart, to be loaded on demand.
 */
function packageChunks(tasks: readonly string[]): { plugin: Plugin; chunkOf: (file: string) => string | undefined } {
  const chunks = new Map<string, string>();
  const plugin: Plugin = {
    name: 'package-chunks',
    buildEnd() {
      const gather = (file: string, name: string, found: Set<string>): Set<string> => {
        if (found.has(file) || !pathOf(file).startsWith(`packages/${name}/`)) return found;
        found.add(file);
        for (const imported of this.getModuleInfo(file)?.importedIds ?? []) gather(imported, name, found);
        return found;
      };
      for (const index of this.getModuleIds()) {
        const name = /^packages\/([^/]+)\/index\.js$/.exec(pathOf(index))?.[1];
        if (!name) continue;
        const [all, forTasks] = [gather(index, name, new Set()), new Set<string>()];
        if (!USED_BY_ALL_TASKS.includes(name)) for (const task of tasks) gather(task, name, forTasks);
        for (const file of all) chunks.set(file, forTasks.has(file) ? `${name}-tasks` : name);
      }
    },
  };
  return { plugin, chunkOf: (file) => chunks.get(file) };
}

export async function bundleForNode(): Promise<void> {
  const tasks = taskModules();
  const { plugin, chunkOf } = packageChunks(tasks);
  await build({
    input: {
      program: join(DIST, 'tools/cli/program.js'),
      'task-thread': join(DIST, 'packages/disk/task-thread.js'),
      ...Object.fromEntries(LIBRARY_ENTRIES.map((name) => [name, join(DIST, `api/${name}.js`)])),
      ...Object.fromEntries(tasks.map((file) => [entryNameOf(file), file])),
    },
    platform: 'node',
    external: (name) => !isAbsolute(name) && !/^[.#]/.test(name),
    preserveEntrySignatures: 'allow-extension',
    makeAbsoluteExternalsRelative: false,
    plugins: [sharedErrors, moduleAddresses, plugin],
    checks: { bundlerTimings: false },
    output: {
      dir: FOLDER,
      chunkFileNames: '[name].chunk.js',
      comments: false,
      codeSplitting: { includeDependenciesRecursively: false, groups: [{ name: chunkOf, debugName: 'packages' }] },
    },
  });
}
