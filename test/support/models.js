// Builds small models in this process, and reads cuts out of them.
import { readFileSync } from 'node:fs';
import { buildInSizes, SIZES } from '../../dist/packages/octree/index.js';
import { planBudget, ThreadPool } from '../../dist/packages/disk/index.js';
import {
  applyCurvature,
  decodeNormal,
  NODE_WORDS,
  nodeColour,
  nodeError,
  nodeVolumeError,
  nodeLevel,
  nodeRadius,
  NORMAL_WORD,
} from '../../dist/packages/format/index.js';
import { openModel, Refiner, VERTEX_LAYOUT, walkCut } from '../../dist/packages/refine/index.js';
import { suiteFolder } from './folder.js';
import { writePly } from './shapes.js';

/** Makes a few thousand triangles into many tiles, pages and rounds of merging. */
export const TINY_SIZES = {
  tileTriangles: 700,
  tileLeaves: 2000,
  pageNodes: 48,
  rootNodes: 48,
  crownNodes: 24,
  mergeNodes: 150,
};

/** A source of bytes in memory, which lists its `reads`. */
export function memorySource(bytes) {
  const reads = [];
  return {
    reads,
    async read(offset, length) {
      reads.push({ offset, length });
      return bytes.subarray(offset, offset + length);
    },
  };
}

/**
 * Call inside `describe`. Returns `buildModel(mesh, { sizes, ...options })`, which runs every build on the same
 * threads.
 */
export function suiteBuilder() {
  const path = suiteFolder();
  let pool,
    built = 0;
  before(() => {
    pool = new ThreadPool(planBudget({ threads: 2, memory: 194 }));
  });
  after(() => pool.close());
  return async (mesh, { sizes, ...options } = {}) => {
    const tasks = [],
      warnings = [],
      output = path(`${built++}.olod`);
    const run = (kind, input) => tasks.push(kind.name) && pool.run(kind, input);
    const runner = { concurrency: 2, run, close: async () => {} };
    const onWarning = (message) => warnings.push(message);
    const result = await buildInSizes(
      [writePly(`${output}.ply`, mesh)],
      output,
      { runner, onWarning, ...options },
      { ...SIZES, ...sizes },
    );
    const bytes = readFileSync(output);
    return { ...(await openModel(memorySource(bytes))), path: output, bytes, result, tasks, warnings };
  };
}

const inModel = ({ origin, step }, lattice) => lattice.map((value, axis) => origin[axis] + step * value);

function describeNode(header, page, index) {
  const { nodes } = page,
    at = NODE_WORDS * index,
    normal = [];
  decodeNormal(nodes[at + NORMAL_WORD], normal, 0);
  const lattice = [...nodes.subarray(at, at + 3)];
  return {
    words: nodes.slice(at, at + NODE_WORDS),
    lattice,
    point: inModel(header, lattice),
    normal,
    level: nodeLevel(nodes, at),
    colour: nodeColour(nodes, at),
    error: header.step * nodeError(nodes, at),
    volumeError: header.step * nodeVolumeError(nodes, at),
    radius: header.step * nodeRadius(nodes, at),
    values: page.fields.map((field) => field.values[index]),
    fieldErrors: page.fields.map((field) => field.errors[index]),
    firstLeaf: page.firstLeaf[index],
    leafCount: page.leafCount[index],
  };
}

/** vᵀKv for a node of a cut. */
export function curvatureAlong({ words }, direction) {
  const vector = [...direction, 0];
  applyCurvature(words[NORMAL_WORD], vector);
  return Math.abs(vector[3]);
}

/**
 * The cut that expands the nodes for which `expands(node)` holds, as a mesh. It also has its `vertices`
 * as nodes, and the `expanded` nodes, each with its `triangles` as leaf numbers.
 */
export async function cutOf(model, expands = () => true) {
  const vertices = [],
    expanded = [];
  const owners = new Map();
  const visits = [];
  await walkCut(model, {
    expands: (page, index) => expands(describeNode(model.header, page, index)),
    expanded(page, index) {
      const node = { ...describeNode(model.header, page, index), triangles: [] };
      for (let at = page.firstTriangle[index]; at < page.firstTriangle[index + 1]; at++)
        owners.set(keyOf(page, at), node);
      expanded.push(node);
    },
    vertex: (page, index) => vertices.push(describeNode(model.header, page, index)),
    triangles(page, first, end) {
      for (let at = first; at < end; at++) {
        const corners = Object.assign([...page.corners.subarray(3 * at, 3 * at + 3)], {
          colour: page.faceColours[at],
          values: page.fields.flatMap((field, index) =>
            model.header.fields[index].per === 'face' ? field.faceValues[at] : [],
          ),
        });
        for (let copy = 0; copy <= page.repeats[at]; copy++) visits.push([keyOf(page, at), corners]);
      }
    },
  });
  for (const [key, corners] of visits) owners.get(key).triangles.push(corners);
  const vertexOfLeaf = vertices.flatMap((vertex, index) => Array(vertex.leafCount).fill(index));
  const faces = expanded.flatMap((node) =>
    node.triangles.map((corners) => Array.from(corners, (leaf) => vertexOfLeaf[leaf])),
  );
  return { points: vertices.map((vertex) => vertex.point), faces, vertices, expanded };
}

/** A page is known by its first new node, which no other page has. */
const keyOf = ({ firstLeaf, leafCount, rootCount }, triangle) =>
  `${firstLeaf[rootCount]} ${leafCount[rootCount]} ${triangle}`;

/** The same text for the same triangles, in any order and from any corner. `names` stand for the corners. */
export function surfaceKeys(faces, names) {
  return faces
    .map(
      (face) =>
        [0, 1, 2].map((start) => [0, 1, 2].map((corner) => names[face[(start + corner) % 3]]).join(' ')).sort()[0],
    )
    .sort();
}

export const surfaceOf = ({ points, faces }) =>
  surfaceKeys(
    faces,
    points.map((point) => point.join()),
  );

/** Drives a `Refiner` as a viewer would, and keeps the batches that it would draw. */
export class Scene {
  batches = new Map();
  updates = [];
  errors = [];

  constructor(model, options) {
    this.header = model.header;
    this.isCompact = options?.compact;
    this.refiner = new Refiner(model, { ...options, onError: (error) => this.errors.push(error) });
  }

  step(milliseconds) {
    const update = this.refiner.refine(milliseconds);
    if (!update) return;
    this.refiner.recycle(update.removed.flatMap((id) => this.batches.get(id)?.vertices.buffer ?? []));
    for (const id of update.removed)
      if (!this.batches.delete(id)) throw new Error(`batch ${id} is removed but was never added`);
    for (const batch of update.batches) this.batches.set(batch.id, batch);
    this.updates.push(update);
    this.onUpdate?.(update);
  }

  async settle(view) {
    if (view) this.refiner.setView({ width: 1280, height: 720, target: [0, 0, 0], ...view });
    for (let turns = 0; !this.refiner.settled; turns++) {
      if (turns > 5000) throw new Error('refinement does not settle');
      this.step();
      const isWaiting = !this.refiner.busy && !this.refiner.fetching && !this.refiner.settled;
      await new Promise(isWaiting ? (resolve) => setTimeout(resolve, 2) : setImmediate);
    }
    return this.isCompact ? undefined : this.mesh();
  }

  /** What is drawn, with vertices at one place merged. `corners` has each face's own vertex fields. */
  mesh() {
    const points = [],
      faces = [],
      corners = [],
      numbers = new Map();
    for (const { vertices, indices } of this.batches.values()) {
      const read = (index) => {
        const at = index * VERTEX_LAYOUT.stride,
          floats = (field, count) => [...new Float32Array(vertices.buffer, at + field, count)];
        return {
          lattice: floats(VERTEX_LAYOUT.position, 3),
          from: floats(VERTEX_LAYOUT.fromPosition, 3),
          epoch: floats(VERTEX_LAYOUT.epoch, 1)[0],
          colour: [...new Uint8Array(vertices.buffer, at + VERTEX_LAYOUT.colour, 3)],
        };
      };
      for (let at = 0; at < indices.length; at += 3) {
        corners.push([...indices.subarray(at, at + 3)].map(read));
        faces.push(
          corners.at(-1).map(({ lattice }) => {
            if (!numbers.has(lattice.join()))
              numbers.set(lattice.join(), points.push(inModel(this.header, lattice)) - 1);
            return numbers.get(lattice.join());
          }),
        );
      }
    }
    return { points, faces, corners };
  }
}
