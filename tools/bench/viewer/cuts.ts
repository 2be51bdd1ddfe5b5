// Cuts made by the worker's refinement code, without a browser, and the pixels that they cover.
import { setImmediate } from 'node:timers/promises';
import { Refiner, VERTEX_LAYOUT, type Batch, type Model, type RefinerBudget } from '../../../packages/refine/index.js';
import { homePose, turntableOf } from '../../../packages/exhibit/index.js';
import { Lens } from '../../../viewer/camera/lens.js';
import { WINDOW } from './visit.js';

const UNLIMITED: RefinerBudget = { triangles: Infinity, bytes: 2 ** 31 };

/** The viewer's first view, turned about the model. */
export function lensAround({ header }: Model, degrees: number): Lens {
  const table = turntableOf(header.up);
  const home = homePose(header, table, WINDOW);
  return new Lens({ ...home, yaw: home.yaw + (degrees * Math.PI) / 180 }, table, WINDOW);
}

class LiveCut {
  triangles = 0;
  readonly batches = new Map<number, Batch>();
  readonly refiner: Refiner;

  constructor(model: Model) {
    this.refiner = new Refiner(model);
    this.refiner.setBudget(UNLIMITED);
  }

  look({ eye, pose, size }: Lens, metric: { tau: number; isotropic?: boolean }): this {
    this.refiner.setView({ eye, target: pose.target, ...size, ...metric });
    return this;
  }

  pass(): void {
    const update = this.refiner.refine();
    for (const id of update?.removed ?? []) this.batches.delete(id);
    for (const batch of update?.batches ?? []) this.batches.set(batch.id, batch);
    this.triangles = update?.triangles ?? this.triangles;
  }

  async settle(): Promise<this> {
    for (; !this.refiner.settled; await setImmediate()) this.pass();
    return this;
  }
}

/**
 * Pixels that a cut covers and the full model does not, or the reverse, summed over views. The isotropic cut never has
 * fewer triangles.
 */
export async function wrongSilhouettePixels(
  model: Model,
  { tau, turns }: { tau: number; turns: number[] },
): Promise<{ curvature: number; isotropic: number }> {
  const wrong = { curvature: 0, isotropic: 0 };
  const full = new LiveCut(model);
  for (const lens of turns.map((degrees) => lensAround(model, degrees))) {
    const truth = coverageOf(await full.look(lens, { tau: 0 }).settle(), lens, model);
    const count = (cut: LiveCut): number =>
      coverageOf(cut, lens, model).reduce((sum, covered, at) => sum + (covered ^ truth[at]), 0);
    const ours = await new LiveCut(model).look(lens, { tau }).settle();
    let [rival, low, high] = [ours, tau, 4 * tau];
    for (let step = 0; step < 7; step++) {
      const middle = Math.sqrt(low * high);
      const cut = await new LiveCut(model).look(lens, { tau: middle, isotropic: true }).settle();
      if (cut.triangles >= ours.triangles) [rival, low] = [cut, middle];
      else high = middle;
    }
    wrong.curvature += count(ours);
    wrong.isotropic += count(rival);
  }
  return wrong;
}

/** 1 for each pixel whose centre is in a triangle. */
function coverageOf({ batches }: LiveCut, lens: Lens, { header: { origin, step } }: Model): Uint8Array {
  const { width, height } = lens.size;
  const covered = new Uint8Array(width * height);
  for (const { vertices: floats, vertexCount, indices } of batches.values()) {
    const spots = Array.from({ length: vertexCount }, (_, vertex) => {
      const at = (vertex * VERTEX_LAYOUT.stride) / 4;
      return lens.spotOf([
        origin[0] + step * floats[at],
        origin[1] + step * floats[at + 1],
        origin[2] + step * floats[at + 2],
      ]);
    });
    for (let at = 0; at < indices.length; at += 3) {
      const a = spots[indices[at]],
        b = spots[indices[at + 1]],
        c = spots[indices[at + 2]];
      const right = Math.min(width, Math.max(a.x, b.x, c.x)),
        bottom = Math.min(height, Math.max(a.y, b.y, c.y));
      for (let y = Math.max(0, Math.round(Math.min(a.y, b.y, c.y))) + 0.5; y <= bottom; y++) {
        for (let x = Math.max(0, Math.round(Math.min(a.x, b.x, c.x))) + 0.5; x <= right; x++) {
          const u = (b.x - a.x) * (y - a.y) > (b.y - a.y) * (x - a.x);
          const v = (c.x - b.x) * (y - b.y) > (c.y - b.y) * (x - b.x);
          const w = (a.x - c.x) * (y - c.y) > (a.y - c.y) * (x - c.x);
          if (u === v && v === w) covered[(y - 0.5) * width + x - 0.5] = 1;
        }
      }
    }
  }
  return covered;
}
