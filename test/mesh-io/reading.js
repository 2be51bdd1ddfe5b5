// Reads meshes on this thread, which is quick enough for thousands of small files.
import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { isField, RowLayout, uniqueName } from '../../dist/packages/attributes/index.js';
import { Arena, MEGABYTE, withJob } from '../../dist/packages/disk/index.js';
import { openMesh, openPoints, readPart, readPoints, scanMesh } from '../../dist/packages/mesh-io/index.js';

const arenas = { usual: new Arena(44 * MEGABYTE, { forKernels: true }), withoutKernels: new Arena(44 * MEGABYTE) };
const throughJson = (value) => JSON.parse(JSON.stringify(value));

/** Runs tasks in turn, in the smallest arena, with input and result passed as JSON. `before` may throw. */
function inlineRunner(before = () => undefined, arena = arenas.usual) {
  let queue = Promise.resolve();
  return {
    concurrency: 1,
    run: (kind, input) =>
      (queue = queue.then(async () => {
        before(kind.name);
        arena.release(0);
        return throughJson(await kind.run(throughJson(input), { arena, progress: () => undefined }));
      })),
    close: () =>
      queue.then(
        () => undefined,
        () => undefined,
      ),
  };
}

/** Opens and scans. `consume(part, arena)` is the task, and its results come back as `results`. */
export async function scan(inputs, consume, options = {}) {
  const paths = [inputs].flat();
  const warnings = [];
  const plan = {
    inputs: paths,
    runner: inlineRunner(options.beforeTask, options.withoutKernels && arenas.withoutKernels),
    ...options.plan,
  };
  return withJob(plan, { tmp: dirname(paths[0]), onWarning: (message) => warnings.push(message) }, async (job) => {
    const mesh = await openMesh(paths, job, options);
    const kind = { name: 'test.consume', run: (part, context) => consume(part, context.arena) };
    const results = await scanMesh(mesh, job, { phase: 'consume', kind, inputOf: (part) => part, last: true });
    if (plan.output) writeFileSync(job.stage(plan.output), '');
    return {
      mesh,
      results,
      warnings,
      resumedTasks: job.resumedTasks,
      leftovers: readdirSync(job.scratch.folder).filter((name) => /^mesh\d+\.(?!sample)/.test(name)),
    };
  });
}

/** Gives `triangles` as three points each, `colours` as three `[r, g, b]` each, and `fields` by name likewise. */
export async function read(inputs, options) {
  const [triangles, colours] = [[], []];
  const fields = {};
  const triple = (make) => [0, 1, 2].map(make);
  const found = await scan(
    inputs,
    (part, context) =>
      readPart(part, context, (batch) => {
        for (let i = 0; i < batch.count; i++) {
          triangles.push(triple((corner) => triple((axis) => batch.positions[9 * i + 3 * corner + axis])));
          const layout = new RowLayout(part.schema);
          part.schema.forEach((attribute, index) => {
            const values = triple((corner) => layout.read(batch.rows, (3 * i + corner) * layout.words, index));
            if (isField(attribute)) (fields[uniqueName(part.schema, attribute)] ??= []).push(values);
            else colours.push(values.map((colour) => triple((channel) => (colour >> (8 * channel)) & 255)));
          });
        }
      }),
    options,
  );
  return {
    ...found,
    triangles,
    colours,
    fields,
    dropped: found.results.reduce((sum, { dropped }) => sum + dropped, 0),
  };
}

/** Gives `points` and `colours` as three numbers each. */
export function readCloud(inputs, options) {
  const [paths, points, colours, warnings] = [[inputs].flat(), [], [], []];
  const jobOptions = { tmp: dirname(paths[0]), onWarning: (message) => warnings.push(message) };
  return withJob({ inputs: paths, runner: inlineRunner() }, jobOptions, async (job) => {
    const cloud = await openPoints(paths, job, options);
    readPoints(cloud, arenas.usual, ({ count, positions, rows }) => {
      for (let i = 0; i < count; i++) {
        points.push([...positions.subarray(3 * i, 3 * i + 3)]);
        if (rows.length > 0) colours.push([0, 8, 16].map((shift) => (rows[i] >> shift) & 255));
      }
    });
    return { cloud, points, colours, warnings };
  });
}

/** Takes the function from `suiteFolder`. */
export function fixtures(path) {
  const save = (name, ...content) => {
    writeFileSync(path(name), Buffer.concat(content.map((piece) => Buffer.from(piece))));
    return path(name);
  };
  return {
    save,
    load: (name, content, options) => read(save(name, content), options),
    refuses: (name, content, message) =>
      assert.rejects(read(save(name, content)), (error) => {
        assert.ok(['input', 'limit'].includes(error.code), error.stack);
        assert.ok(error.message.includes(name), error.message);
        assert.match(error.message, message);
        return true;
      }),
  };
}

export const soupOf = ({ points, faces }) => faces.map((face) => face.map((corner) => points[corner]));

export function normalOf([a, b, c]) {
  const [u, v] = [b, c].map((point) => point.map((value, axis) => value - a[axis]));
  return [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
}

export const areaOf = (triangles) =>
  triangles.reduce((sum, triangle) => sum + Math.hypot(...normalOf(triangle)) / 2, 0);

/** Numbers corners by their exact positions. */
export function facesOf(triangles) {
  const numbers = new Map();
  return triangles.map((triangle) =>
    triangle.map((point) => numbers.get(String(point)) ?? numbers.set(String(point), numbers.size).size - 1),
  );
}
