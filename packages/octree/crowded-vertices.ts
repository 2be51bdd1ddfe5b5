// To keep every triangle, no edge may have both ends in one cell of the finest grid. A vertex is crowded if an edge
// joins it to another within `FURTHEST_MOVE` cells. The crowded vertices each get a cell of their own, no further away
// than that, so they cannot reach a neighbour that is not crowded.
import { FileWriter, readWholeFile, writeWholeFile, type Arena, type Job, type TaskKind } from '../disk/index.js';
import { OctolodError } from '../errors/index.js';
import { readPart, scanMesh, type Mesh, type MeshPart, type TriangleBatch } from '../mesh-io/index.js';
import { PointSet } from '../mesh/index.js';
import { fineCellOf, LAST_FINE_CELL, type FineGrid } from './grid.js';

/** Along each axis, in cells. */
const FURTHEST_MOVE = 2;
/** So many fit the smallest arena. */
const MOST_CROWDED = 400_000;
/** A move is six doubles: the vertex, and where it goes. */
const MOVE_DOUBLES = 6;

const tooFine = (cause: string): OctolodError =>
  new OctolodError(
    'limit',
    `not every triangle can be kept, because ${cause}: build the model in smaller parts, or without --keep-all`,
  );

const tooManyCrowded = (): OctolodError =>
  tooFine(`over ${MOST_CROWDED} vertices are within about a millionth of the model's size of a neighbour`);

/** Adding zero turns −0 into 0, as `PointSet` needs. */
function copyCorner(positions: Float64Array, at: number, point: Float64Array): Float64Array {
  for (let axis = 0; axis < 3; axis++) point[axis] = positions[at + axis] + 0;
  return point;
}

/** The most that two corners differ by along an axis. */
function gapBetween(positions: Float64Array, a: number, b: number): number {
  const x = Math.abs(positions[a] - positions[b]),
    y = Math.abs(positions[a + 1] - positions[b + 1]);
  return Math.max(x, y, Math.abs(positions[a + 2] - positions[b + 2]));
}

/** Writes the coordinates of a part's crowded vertices. */
export const findCrowdedTask: TaskKind<{ part: MeshPart; grid: FineGrid; output: string }, null> = {
  name: 'build.findCrowded',
  module: import.meta.url,
  async run({ part, grid, output }, { arena }) {
    const crowded = PointSet.ofDoubles({ capacity: MOST_CROWDED, expected: 1024 }, arena),
      point = arena.float64(3);
    // Rounding brings two points up to a cell closer.
    const near = (FURTHEST_MOVE + 1.01) * grid.step;
    await readPart(part, arena, ({ positions, count }) => {
      for (let a = 0; a < 9 * count; a += 3) {
        const b = a % 9 === 6 ? a - 6 : a + 3,
          gap = gapBetween(positions, a, b);
        if (gap > near || gap === 0) continue;
        if (crowded.add(copyCorner(positions, a, point), 0) < 0 || crowded.add(copyCorner(positions, b, point), 0) < 0)
          throw tooManyCrowded();
      }
    });
    writeWholeFile(output, crowded.points.subarray(0, 3 * crowded.count));
    return null;
  },
};

/** The steps to the cells around one, nearest first. */
function stepsAround(): number[][] {
  const side = 2 * FURTHEST_MOVE + 1;
  const squaredLength = ([x, y, z]: number[]): number => x * x + y * y + z * z;
  return Array.from({ length: side ** 3 }, (_, index) =>
    [1, side, side * side].map((stride) => (Math.floor(index / stride) % side) - FURTHEST_MOVE),
  ).sort((a, b) => squaredLength(a) - squaredLength(b));
}

/** Writes the moves that give each crowded vertex its own cell. Returns how many there are. */
export const spreadCrowdedTask: TaskKind<{ lists: string[]; grid: FineGrid; output: string }, number> = {
  name: 'build.spreadCrowded',
  module: import.meta.url,
  run({ lists, grid, output }, { arena }) {
    const crowded = readCrowded(lists, arena),
      { points, count } = crowded;
    const taken = PointSet.ofIntegers({ capacity: count }, arena),
      cell = arena.int32(3);
    const take = (vertex: number, step: readonly number[]): boolean => {
      for (let axis = 0; axis < 3; axis++) {
        cell[axis] = fineCellOf(grid, axis, points[3 * vertex + axis]) + step[axis];
        if (cell[axis] < 0 || cell[axis] > LAST_FINE_CELL) return false;
      }
      return taken.count === taken.add(cell, 0);
    };
    const steps = stepsAround(),
      stays = arena.uint8(count);
    for (let vertex = 0; vertex < count; vertex++) stays[vertex] = +take(vertex, steps[0]);

    const file = new FileWriter(output),
      move = arena.float64(MOVE_DOUBLES);
    for (let vertex = 0; vertex < count; vertex++) {
      if (stays[vertex]) continue;
      move.set(points.subarray(3 * vertex, 3 * vertex + 3));
      if (!steps.some((step) => take(vertex, step)))
        throw tooFine(`too many vertices are within a millionth of the model's size of ${move.slice(0, 3).join(', ')}`);
      for (let axis = 0; axis < 3; axis++) move[3 + axis] = grid.min[axis] + cell[axis] * grid.step;
      file.write(move);
    }
    file.finish();
    return file.position / move.byteLength;
  },
};

function readDoubles(path: string, arena: Arena): Float64Array {
  const { buffer, byteOffset, length } = readWholeFile(path, arena);
  return new Float64Array(buffer, byteOffset, length / 8);
}

function readCrowded(lists: readonly string[], arena: Arena): PointSet {
  const crowded = PointSet.ofDoubles({ capacity: MOST_CROWDED, expected: 1024 }, arena);
  for (const path of lists) {
    const mark = arena.mark(),
      points = readDoubles(path, arena);
    for (let at = 0; at < points.length; at += 3) if (crowded.add(points, at) < 0) throw tooManyCrowded();
    arena.release(mark);
  }
  return crowded;
}

/** Returns the path of a file of moves for `VertexMover`, unless no vertex needs to move. */
export async function planMoves(mesh: Mesh, job: Job, grid: FineGrid): Promise<string | undefined> {
  const lists = mesh.parts.map((_, index) => job.scratch.path(`crowded.${index}`)),
    output = job.scratch.path('moves');
  await scanMesh(mesh, job, {
    phase: 'separate',
    kind: findCrowdedTask,
    inputOf: (part, index) => ({ part, grid, output: lists[index] }),
  });
  return (await job.run(spreadCrowdedTask, 'all', { lists, grid, output })) > 0 ? output : undefined;
}

/** Makes the moves of `planMoves`, in batches of triangles. */
export class VertexMover {
  private readonly moves: Float64Array;
  private readonly moved: PointSet;
  private readonly point: Float64Array;

  constructor(path: string, arena: Arena) {
    this.moves = readDoubles(path, arena);
    this.moved = PointSet.ofDoubles({ capacity: this.moves.length / MOVE_DOUBLES }, arena);
    this.point = arena.float64(3);
    for (let at = 0; at < this.moves.length; at += MOVE_DOUBLES) this.moved.add(this.moves, at);
  }

  move({ positions, count }: TriangleBatch): void {
    const { moves, moved, point } = this;
    for (let at = 0; at < 9 * count; at += 3) {
      const move = moved.find(copyCorner(positions, at, point), 0);
      if (move < 0) continue;
      for (let axis = 0; axis < 3; axis++) positions[at + axis] = moves[MOVE_DOUBLES * move + 3 + axis];
    }
  }
}
