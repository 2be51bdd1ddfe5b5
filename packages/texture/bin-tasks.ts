import { readBins, type BinRange, type TaskKind } from '../disk/index.js';
import type { MeshPart } from '../mesh-io/index.js';
import type { TextureCube } from '../sheets/index.js';
import { Binner, type BinLayout, type Binned } from './binner.js';
import { TRIANGLE_LAYOUT } from './kernel-exports.js';
import { loadKernel } from './kernel.js';
import { NO_PAINT, readMappedTriangles } from './mapped-triangle.js';
import { CUBE_UNITS } from './nodes.js';
import type { TextureMap } from './paints.js';
import { depthFor, sizeOf, type DepthRule } from './resolution.js';

const { words, bytes, word, half, byte } = TRIANGLE_LAYOUT;
const BATCH_RECORDS = 4096;

export interface BinInput extends BinLayout {
  part: MeshPart;
  /** The part's number in the mesh. */
  partNumber: number;
  maps: TextureMap[][];
  cube: TextureCube;
  rule: DepthRule;
  /** By paint. */
  depthLimits: number[];
}

/** Turns a part's triangles into the kernel's records, and sorts them into bins. */
export const binTask: TaskKind<BinInput, Binned> = {
  name: 'texture.bin',
  module: import.meta.url,
  async run(input, { arena }) {
    const { cube, rule, depthLimits, partNumber } = input;
    const binner = new Binner(loadKernel(arena), input, arena);
    const record = arena.uint32(words).fill(0);
    const floats = new Float32Array(record.buffer, record.byteOffset, words);
    const flags = new Uint8Array(record.buffer, record.byteOffset, bytes);
    new Uint16Array(record.buffer, record.byteOffset)[half.part] = partNumber;
    const origin = Float64Array.from(cube.origin);
    const leastDensity = 1 / sizeOf(rule.coarsestGrade) ** 2;
    const scale = CUBE_UNITS / cube.size;
    await readMappedTriangles(input, arena, (triangle) => {
      const { positions, at, uvs, colours, paint, texels, grade } = triangle;
      for (let corner = 0; corner < 3; corner++) {
        for (let axis = 0; axis < 3; axis++)
          record[word.x0 + 3 * corner + axis] = (positions[at + 3 * corner + axis] - origin[axis]) * scale + 0.5;
        floats[word.u0 + 2 * corner] = uvs[2 * corner];
        floats[word.v0 + 2 * corner] = uvs[2 * corner + 1];
        record[word.colour0 + corner] = colours[corner];
      }
      const depth = paint === NO_PAINT ? 0 : Math.min(depthLimits[paint], depthFor(texels ? grade : Infinity, rule));
      record[word.paint] = paint;
      // A small texture is enlarged, and then the texels that count are those to be baked.
      floats[word.texels] = paint === NO_PAINT ? 0 : Math.max(texels, triangle.area * leastDensity);
      record[word.number] = triangle.number;
      flags[byte.depth] = depth;
      flags[byte.repeats] = Number(triangle.repeats);
      binner.add(record.byteOffset);
    });
    return binner.finish();
  },
};

/** Sorts the triangles of a bin that is too full into smaller bins. */
export const splitBinTask: TaskKind<BinLayout & { records: BinRange }, Binned> = {
  name: 'texture.split',
  module: import.meta.url,
  run(input, { arena }) {
    const binner = new Binner(loadKernel(arena), input, arena);
    const batch = arena.uint32(BATCH_RECORDS * words);
    readBins(input.records, batch, (count) => {
      for (let i = 0; i < count; i++) binner.add(batch.byteOffset + i * bytes);
    });
    return binner.finish();
  },
};
