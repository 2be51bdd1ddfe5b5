// Builds textured scenes, and compares what their sheets show with the truth.
import { readFileSync } from 'node:fs';
import { Arena, planBudget, ThreadPool } from '../../dist/packages/disk/index.js';
import { buildInSizes, SIZES } from '../../dist/packages/octree/index.js';
import { openModel } from '../../dist/packages/refine/index.js';
import { Finding, TextureSampler } from '../../dist/packages/texture/index.js';
import { suiteFolder } from '../support/folder.js';
import { memorySource } from '../support/models.js';
import { seeded } from '../support/random.js';
import { colourOn, normalOf, pointOn, writeScene } from '../support/textured-scenes.js';

export class BakedModel {
  static async open(path) {
    const bytes = readFileSync(path);
    return Object.assign(new BakedModel(await openModel(memorySource(bytes))), { path, bytes });
  }

  constructor(model) {
    this.model = model;
    this.texture = model.header.texture;
    this.sampler =
      this.texture &&
      new TextureSampler(model, this.texture, { arena: new Arena(2 ** 24, { forKernels: true }), cacheBytes: 2 ** 23 });
  }

  texelAt(level) {
    return this.texture.size / 7 / 2 ** level;
  }

  /** The level whose texels are nearest to a size. */
  levelOf(size) {
    return Math.round(Math.log2(this.texelAt(0) / size));
  }

  /** What a point of a panel shows, from its front or `fromBehind`: `colour` is undefined where it is plain. */
  async look(panel, s, t, { level = Infinity, fromBehind = false, stray = 0 } = {}) {
    const normal = normalOf(panel).map((value) => (fromBehind ? -value : value));
    const point = pointOn(panel, s, t).map((value, axis) => value + stray * normal[axis]);
    let finding;
    while ((finding = this.sampler.sample(point, normal, level)) === Finding.NotLoaded) await this.sampler.load();
    return { colour: finding === Finding.Painted ? [...this.sampler.rgb] : undefined, level: this.sampler.level };
  }

  /** At random points within `region` of a panel: the PSNR, the worst channel's error, and the coarsest level used. */
  async compare(panel, { truth = (s, t) => colourOn(panel, s, t), region = [0.01, 0.01, 0.99, 0.99], ...how } = {}) {
    const random = seeded(7);
    const points = how.points ?? 1500;
    const found = { squares: 0, worst: 0, level: Infinity };
    for (let i = 0; i < points; i++) {
      const [s, t] = [0, 1].map((axis) => region[axis] + random() * (region[axis + 2] - region[axis]));
      const { colour = [Infinity, Infinity, Infinity], level } = await this.look(panel, s, t, how);
      const errors = truth(s, t).map((value, channel) => Math.abs(value - colour[channel]));
      found.squares += errors.reduce((sum, error) => sum + error ** 2, 0);
      found.worst = Math.max(found.worst, ...errors);
      found.level = Math.min(found.level, level);
    }
    return { psnr: 10 * Math.log10((3 * points * 255 ** 2) / found.squares), worst: found.worst, level: found.level };
  }
}

/** Call inside `describe`. `bake` takes panels or a file, and runs every build on the same threads. */
export function suiteBaker() {
  const path = suiteFolder();
  let pool;
  let built = 0;
  before(() => {
    pool = new ThreadPool(planBudget({ threads: 2, memory: 212 }));
  });
  after(() => pool.close());
  async function bake(scene, options = {}) {
    const name = `scene${built++}`;
    const input = Array.isArray(scene) ? await writeScene(path(`${name}.obj`), scene) : scene;
    const [tasks, warnings] = [[], []];
    const run = (kind, task) => tasks.push(kind.name) && pool.run(kind, task);
    const runner = { concurrency: 2, run, close: async () => {} };
    const onWarning = (message) => warnings.push(message);
    const result = await buildInSizes([input], path(`${name}.olod`), { runner, onWarning, ...options }, SIZES);
    return Object.assign(await BakedModel.open(path(`${name}.olod`)), { input, result, tasks, warnings });
  }
  return { path, bake };
}

export function meanOf({ rgb }) {
  const sums = [0, 0, 0];
  for (let at = 0; at < rgb.length; at++) sums[at % 3] += rgb[at];
  return sums.map((sum) => (3 * sum) / rgb.length);
}
