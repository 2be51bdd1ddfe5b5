// Looks up the colour of a point in a model's sheets, on the CPU. The rules are in assembly/sample.ts.
import type { Arena } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import type { Header } from '../format/index.js';
import type { Box } from '../geometry/index.js';
import type { ByteSource } from '../refine/index.js';
import { SheetIndex, type BrickKey, type SectionReader, type TextureInfo } from '../sheets/index.js';
import { SAMPLE_LAYOUT } from './kernel-exports.js';
import type { Kernel } from './kernel.js';
import { sectionReader } from './model-texture.js';
import { ROOT_LEVEL } from './nodes.js';
import { INDEX_BYTES, SheetStore } from './sheet-store.js';

export enum Finding {
  Painted,
  /** The surface has no texture there, or there is none near the point. Its vertex colour applies. */
  Plain,
  /** Call `load`, and ask again. */
  NotLoaded,
}

export interface SamplerOptions {
  /** It must be empty. The sampler takes `cacheBytes` of it, and 1.5 MB more. */
  arena: Arena;
  cacheBytes: number;
  /** An earlier sampler's, for the same texture. */
  index?: SheetIndex;
}

/**
 * Samples a model's texture, through a cache of its sheets.
 *
 * @example
 * const sampler = new TextureSampler(model, textureOf(model.header), { arena, cacheBytes: 2 ** 23 });
 * while (sampler.sample(point, normal, sampler.texture.finestLevel) === Finding.NotLoaded) await sampler.load();
 * console.log(sampler.rgb);
 */
export class TextureSampler {
  /** The last colour found, from 0 to 255. */
  readonly rgb: Float32Array;
  readonly index: SheetIndex;
  readonly kernel: Kernel;
  private readonly read: SectionReader;
  private readonly store: SheetStore;
  private readonly found: Int32Array;
  private finishedAtDrop = -1;

  constructor(
    model: { header: Header; source: ByteSource },
    readonly texture: TextureInfo,
    { arena, cacheBytes, index = new SheetIndex(texture.index) }: SamplerOptions,
  ) {
    this.index = index;
    this.read = sectionReader(model);
    this.store = new SheetStore({ read: this.read, index }, cacheBytes, arena);
    this.kernel = this.store.kernel;
    const found = this.kernel.openSamples();
    this.found = new Int32Array(arena.buffer, found, SAMPLE_LAYOUT.words);
    this.rgb = new Float32Array(arena.buffer, found + 16 * SAMPLE_LAYOUT.vector.colour, 3);
  }

  /** The level that gave the last colour. */
  get level(): number {
    return this.found[SAMPLE_LAYOUT.word.level];
  }

  /** From the finest level that has the point, up to `finest`. The unit `normal` is on the side that is seen. */
  sample(point: ArrayLike<number>, normal: ArrayLike<number>, finest: number): Finding {
    const { origin, size, finestLevel } = this.texture;
    const level = Math.max(ROOT_LEVEL, Math.min(finest, finestLevel));
    const cells = (1 << level) / size;
    this.kernel.setNormal(normal[0], normal[1], normal[2]);
    return this.kernel.sampleAt(
      cells * (point[0] - origin[0]),
      cells * (point[1] - origin[1]),
      cells * (point[2] - origin[2]),
      level,
    );
  }

  /** Reads what the samples since the last call have lacked. */
  async load(): Promise<void> {
    if (!(await this.store.load())) return;
    const finished = this.found[SAMPLE_LAYOUT.word.finished];
    if (finished === this.finishedAtDrop)
      throw new OctolodError('limit', 'the sheets at one point of the texture are too large to hold together');
    this.finishedAtDrop = finished;
  }

  /** For each level, how many of its bricks meet a box. It stops after the first level that has more than `most`. */
  async countBricks({ min, max }: Box, most: number): Promise<number[]> {
    const { origin, size } = this.texture;
    const counts = new Array<number>(ROOT_LEVEL).fill(0);
    for (let candidates: BrickKey[] = [{ level: ROOT_LEVEL, x: 0, y: 0, z: 0 }]; candidates.length > 0;) {
      const present: BrickKey[] = [];
      for (const key of candidates) {
        let found = this.index.find(key);
        for (; found && 'offset' in found; found = this.index.find(key))
          this.index.add(found, await this.read(found.offset, found.length));
        if (found) present.push(key);
      }
      this.index.trim(INDEX_BYTES);
      const level = counts.push(present.length);
      if (present.length > most) break;
      const side = size / 2 ** (level - ROOT_LEVEL);
      const meets = (index: number, axis: number): boolean =>
        origin[axis] + side * index <= max[axis] && origin[axis] + side * (index + 1) >= min[axis];
      candidates = [];
      for (const parent of present) {
        for (let octant = 0; octant < 8; octant++) {
          const x = 2 * parent.x + (octant & 1);
          const y = 2 * parent.y + ((octant >> 1) & 1);
          const z = 2 * parent.z + (octant >> 2);
          if (meets(x, 0) && meets(y, 1) && meets(z, 2)) candidates.push({ level, x, y, z });
        }
      }
    }
    return counts;
  }
}
