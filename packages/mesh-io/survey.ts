// One pass over the input's points, for their box, their precision and a sample of them.
import { statSync } from 'node:fs';
import { withFileReader, writeWholeFile, type Arena, type TaskKind } from '../disk/index.js';
import type { Box, Vector } from '../geometry/index.js';
import { Extent, translate, unionOf } from './extent.js';
import type { Kernel } from './kernel-exports.js';
import { kernelIn } from './kernel.js';
import type { MeshPart } from './mesh.js';
import { readPart } from './read-part.js';
import { formatNamed } from './readers/formats.js';
import type { Reading } from './reading.js';
import { countTriangles, isIndexed, type Piece } from './source.js';
import { forEachRows, rowShapeOf, ROWS_AT_ONCE, type VertexRange } from './tables/vertex-rows.js';

const USUAL_SAMPLE = 2 ** 16;
const LARGEST_SAMPLE = 2 ** 20;
const TRIANGLES_PER_SAMPLE = 4000;
const VERTICES_PER_TASK = 2 ** 21;
const TABLES_PER_TASK = 256;
/**
 * Sample k is point (k + frac(k * GOLDEN_RATIO)) * every. The jitter keeps samples from lining up with a grid's
 * rows.
 */
const GOLDEN_RATIO = 0.6180339887498949;

/** Some of a table's vertices, or the corners of some triangles. One point in `every` is sampled. */
type Stretch = { every: number } & ((VertexRange & { offset?: Vector }) | { part: MeshPart });

interface Findings {
  box?: Box;
  finite: boolean;
  singlePrecision: boolean;
}

export interface Survey extends Findings {
  sample: Float64Array;
}

/** What coordinates were in the file. */
type Numbers = 'float' | 'double' | 'decimal';

function numbersOf(stretch: Stretch): Numbers {
  const offset = 'table' in stretch ? stretch.offset : stretch.part.pieces[0].offset;
  if (offset?.some((shift) => shift !== 0)) return 'double';
  if ('table' in stretch)
    return stretch.table.decimal ? 'decimal' : rowShapeOf(stretch.table).double ? 'double' : 'float';
  return stretch.part.pieces.every(({ format }) => formatNamed(format).readsFloats) ? 'float' : 'double';
}

class Surveyor {
  readonly extent = new Extent();
  readonly sample: number[] = [];
  singlePrecision = true;
  private every = 1;
  private numbers: Numbers = 'float';
  private seen = 0;
  private picks = 0;
  private readonly kernel?: Kernel;
  /** Of the box round one batch. */
  private readonly corners: Float32Array;

  constructor(arena: Arena) {
    this.kernel = arena.memory && kernelIn(arena.memory);
    this.corners = arena.float32(8);
  }

  start(every: number, numbers: Numbers): void {
    Object.assign(this, { every: Math.max(1, every), numbers, seen: 0, picks: 0 });
  }

  /** The coordinates are in the arena. */
  add(coordinates: Float32Array | Float64Array, count: number, step: number): void {
    const { kernel, corners } = this;
    const isBounded =
      coordinates instanceof Float32Array &&
      kernel?.boundFloats(coordinates.byteOffset, count, 4 * step, corners.byteOffset);
    if (isBounded) this.extent.add(corners, 2, 4);
    else this.extent.add(coordinates, count, step);
    if (this.singlePrecision && this.numbers !== 'float')
      this.singlePrecision = allSingle(coordinates, count, step, this.numbers === 'decimal');
    for (; ; this.picks++) {
      const point =
        Math.floor(Math.floor(this.picks * this.every) + Math.floor(this.every) * ((this.picks * GOLDEN_RATIO) % 1)) -
        this.seen;
      if (point >= count) break;
      const x = coordinates[point * step],
        y = coordinates[point * step + 1],
        z = coordinates[point * step + 2];
      if (0 * x + 0 * y + 0 * z === 0) this.sample.push(x, y, z);
    }
    this.seen += count;
  }
}

function allSingle(coordinates: Float32Array | Float64Array, count: number, step: number, decimal: boolean): boolean {
  for (let start = 0; start < count * step; start += step) {
    for (let at = start; at < start + 3; at++) {
      const value = coordinates[at];
      const error = Math.abs(Math.fround(value) - value);
      if (error > 0 && !(decimal && printsBack(value, error))) return false;
    }
  }
  return true;
}

/**
 * Whether a decimal could be a 32-bit float as printed. It is `error` from the nearest float, so it must be a multiple
 * of the least power of ten, 1 / scale, for which error <= 0.5 / scale.
 */
function printsBack(value: number, error: number): boolean {
  let scale = 1e6;
  while (2 * error * scale > 1.001 && scale > 0) scale /= 10;
  while (20 * error * scale < 1) scale *= 10;
  const digits = value * scale;
  return error < Infinity && Math.abs(digits - Math.round(digits)) <= 1e-14 * Math.abs(digits);
}

function surveyTable(range: VertexRange & { offset?: Vector }, surveyor: Surveyor, arena: Arena): void {
  const { offset } = range;
  const mark = arena.mark();
  const moved = arena.float64(offset ? 3 * ROWS_AT_ONCE : 0);
  forEachRows(range, arena, ({ coordinates, step }, count) => {
    if (!offset) return surveyor.add(coordinates, count, step);
    for (let i = 0; i < count; i++)
      for (let axis = 0; axis < 3; axis++) moved[3 * i + axis] = coordinates[i * step + axis];
    translate(moved, count, offset);
    surveyor.add(moved, count, 3);
  });
  arena.release(mark);
}

export const surveyTask: TaskKind<{ stretches: Stretch[]; output: string }, Findings> = {
  name: 'mesh.survey',
  module: import.meta.url,
  async run({ stretches, output }, { arena }) {
    const surveyor = new Surveyor(arena);
    for (const stretch of stretches) {
      surveyor.start(stretch.every, numbersOf(stretch));
      if ('table' in stretch) surveyTable(stretch, surveyor, arena);
      else await readPart(stretch.part, arena, ({ positions, count }) => surveyor.add(positions, 3 * count, 3));
    }
    writeWholeFile(output, Float64Array.from(surveyor.sample));
    return { box: surveyor.extent.box, finite: surveyor.extent.finite, singlePrecision: surveyor.singlePrecision };
  },
};

/**
 * Every vertex of the indexed files, in groups of about equal work. Each file's share of the sample is its share of the
 * triangles.
 */
function groupVertices(files: readonly Piece[], trianglesPerSample: number): Stretch[][] {
  const groups: Stretch[][] = [];
  let held = Infinity;
  for (const { vertices, blocks, offset } of files.filter(isIndexed)) {
    const table = { ...vertices, fields: undefined };
    const every = blocks.length > 0 ? (trianglesPerSample * table.count) / countTriangles(blocks) : table.count;
    for (let from = 0; from < table.count; from += VERTICES_PER_TASK) {
      const to = Math.min(table.count, from + VERTICES_PER_TASK);
      if (held + to - from > VERTICES_PER_TASK || groups[groups.length - 1].length === TABLES_PER_TASK) {
        groups.push([]);
        held = 0;
      }
      groups[groups.length - 1].push({ table, from, to, every, offset });
      held += to - from;
    }
  }
  return groups;
}

export async function survey(files: readonly Piece[], parts: readonly MeshPart[], reading: Reading): Promise<Survey> {
  const triangles = countTriangles(parts);
  const trianglesPerSample =
    triangles / Math.min(LARGEST_SAMPLE, Math.max(USUAL_SAMPLE, triangles / TRIANGLES_PER_SAMPLE));
  // `finite: true` stops `readPart` from dropping NaN corners, which the surveyor must see.
  const direct = parts
    .map((part) => ({ ...part, schema: [], finite: true, pieces: part.pieces.filter((piece) => !isIndexed(piece)) }))
    .filter(({ pieces }) => pieces.length > 0);
  const groups = [
    ...groupVertices(files, trianglesPerSample),
    ...direct.map((part) => [{ part, every: 3 * trianglesPerSample }]),
  ];
  const outputs = groups.map((_, index) => reading.path(`sample.${index}`));
  const findings = await reading.runAll(
    surveyTask,
    'all',
    groups.map((stretches, index) => ({ stretches, output: outputs[index] })),
  );
  return {
    box: unionOf(findings.map(({ box }) => box)),
    finite: findings.every(({ finite }) => finite),
    singlePrecision: findings.every(({ singlePrecision }) => singlePrecision),
    sample: concatenate(outputs),
  };
}

/** The files are left in place: a resumed job reads them again. */
function concatenate(paths: string[]): Float64Array {
  const lengths = paths.map((path) => statSync(path).size / Float64Array.BYTES_PER_ELEMENT);
  const all = new Float64Array(lengths.reduce((sum, length) => sum + length, 0));
  let at = 0;
  paths.forEach((path, index) =>
    withFileReader(path, (reader) => reader.read(all.subarray(at, (at += lengths[index])))),
  );
  return all;
}
